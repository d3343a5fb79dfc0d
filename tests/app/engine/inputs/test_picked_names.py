import numpy as np
import pytest

from algorithms.errors import InputError
from app.engine.inputs.picked_names import groups_in, text_for

AWKWARD = ["road", "Road", "3", "#1", "sand + clay", "a;b", " padded ", "", "two\nlines", "Grün", "12"]


@pytest.mark.parametrize("seed", range(20))
def test_any_groups_of_any_names_are_read_back(seed):
    random = np.random.default_rng(seed)
    names = random.permutation(AWKWARD).tolist()
    groups = [each.tolist() for each in np.array_split(random.permutation(len(names)), random.integers(1, 6))]
    assert groups_in(text_for(groups, names), names) == groups


def test_a_name_comes_before_a_number_unless_marked():
    assert groups_in("SOIL + 1; #1 + 3;", ["grass", "1", "soil"]) == [[2, 1], [0, 2]]
    with pytest.raises(InputError, match="no reference '4'"):
        groups_in("4", ["grass", "1", "soil"])
