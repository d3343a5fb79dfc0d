"""A check: places drawn at random from a map, their answers, and the areas that follow."""
