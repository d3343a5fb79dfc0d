"""The per-pixel problem: given endmembers, how much of each is in a pixel?"""
