"""The frame that makes the parts and joins them."""
