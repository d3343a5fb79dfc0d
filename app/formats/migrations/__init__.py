"""Opens what earlier releases stored. The readers call these, and otherwise know only today's formats."""
