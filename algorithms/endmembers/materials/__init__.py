"""The search of a whole scene: the automatic search, and then what a pool of pixels alone cannot show."""
