"""The image, and the small planes."""
