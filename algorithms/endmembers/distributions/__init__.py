"""Endmembers that vary: ED, and PCE with its regions."""
