import numpy as np
import pytest

from app.formats.spectra.variant_names import gathered_by_name, variant_names
from app.model.endmembers import EndmemberSet
from tests.support.scenes import HOSTILE_NAME


def columns(*names):
    return EndmemberSet.of(np.eye(len(names)), names=names)


def test_names_spell_the_materials():
    grouped = columns("water", HOSTILE_NAME, "dry (2): x", "roof").grouped({1: 1, 2: 0})
    read = gathered_by_name(columns(*variant_names(grouped)))
    assert (read.names, read.unfolded.names) == (grouped.names, grouped.unfolded.names)


@pytest.mark.parametrize(
    "names",
    [
        ("soil", "soil"),
        ("soil (variant 1)", "soil (variant 2)"),
        ("soil (variant 1 of 3: a)", "soil (variant 2 of 3: b)"),
        ("soil (variant 1 of 2: a)", "sand (variant 2 of 2: b)"),
        ("soil (variant 1 of 1: a)", "sand"),
    ],
)
def test_other_names_stay_apart(names):
    assert gathered_by_name(columns(*names)).names == names
