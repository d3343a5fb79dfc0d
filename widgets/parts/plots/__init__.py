"""What any plot is drawn with."""
