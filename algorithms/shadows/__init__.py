"""Classification under changing light, and the relighting of cast shadows."""
