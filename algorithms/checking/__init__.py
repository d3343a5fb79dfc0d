"""Areas and accuracies from a random sample of a map (Olofsson et al. 2014)."""
