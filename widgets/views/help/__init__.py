"""The manual, the shortcuts and the welcome."""
