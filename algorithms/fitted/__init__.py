"""A model is fitted once, from a sample, and then applied to any tile."""
