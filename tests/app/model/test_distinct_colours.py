from itertools import combinations

import numpy as np

from app.engine.suggesting import colour_of_name
from app.formats.naming_rules import read_rules
from app.model.distinct_colours import APART, distance, distinct_colours


def test_red_and_green_of_one_lightness_count_as_close():
    assert distance("#b8743a", "#7f8f2f") < APART < distance("#0072b2", "#e69f00")


def test_any_handful_of_meanings_stay_apart():
    random, wanted = np.random.default_rng(0), [None, *(rule.colour for rule in read_rules())]
    for _ in range(40):
        asked = [wanted[at] for at in random.integers(len(wanted), size=6)]
        colours = distinct_colours(asked)
        assert min(distance(*pair) for pair in combinations(colours, 2)) > 0.7 * APART
        assert asked[0] in (None, colours[0])


def test_a_class_is_coloured_by_the_longest_words_in_its_name():
    green, dry, none = (colour_of_name(name, read_rules()) for name in ("Low_Vegetation 2", "dry grass", "watershed"))
    assert (green, dry, none) == ("#2e9b57", "#ddcc77", None)
