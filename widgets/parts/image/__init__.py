"""Pictures on a grid of pixels, and what lies over them."""
