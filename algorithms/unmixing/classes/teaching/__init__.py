"""Classes that are taught by a scene's own pixels or by plots, and the questions that find those pixels."""
