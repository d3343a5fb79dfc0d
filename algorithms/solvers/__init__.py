"""The per-pixel problems: given endmembers, how much of each is in a pixel?"""
