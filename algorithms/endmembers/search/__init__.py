"""Find materials: the default search. `pipeline` runs it, and `tuning` has every number that it rests on."""
