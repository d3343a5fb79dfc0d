"""One module for each analysis, which names its declaration `TOOL`. Modules here are found by themselves."""
