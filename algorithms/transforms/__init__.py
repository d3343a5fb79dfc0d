"""Changes of coordinates, and of values into brightness."""
