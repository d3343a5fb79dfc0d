"""Opens what earlier releases stored. Nothing outside this folder knows any format but today's."""
