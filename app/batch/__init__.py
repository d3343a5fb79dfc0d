"""One recipe on many files, here or on a cluster."""
