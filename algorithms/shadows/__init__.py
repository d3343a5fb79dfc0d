"""Classification under changing light."""
