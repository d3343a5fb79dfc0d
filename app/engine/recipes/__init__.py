"""How a result was made: recorded as it runs, amended, and replayed on another scene."""
