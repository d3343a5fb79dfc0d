"""Carries names and colours from one scene's endmembers to another's."""

import numpy as np

from algorithms.scoring import spectral_angles
from app.engine.runs.endmember_edits import relabelled
from app.model.colours import unused_colour
from app.model.endmembers import EndmemberSet
from app.model.ids_and_names import unused_name
from app.model.result import Result

SAME_MATERIAL = 0.1
"""The largest spectral angle, in radians, at which a new endmember takes an old one's name."""


def named_after(old: EndmemberSet, result: Result) -> Result:
    """So that a name means one material in every scene. An endmember that is like none is called Other."""
    from scipy.optimize import linear_sum_assignment

    new = result.endmembers
    assert new is not None
    bands = np.intersect1d(old.used_bands, new.used_bands)
    if len(bands) < 2:
        return result
    angles = np.nan_to_num(spectral_angles(new.spectra[:, bands], old.spectra[:, bands]))
    # Distance settles it between spectra of one shape.
    gaps = np.linalg.norm(new.spectra[:, None, bands] - old.spectra[:, bands], axis=2)
    costs = np.minimum(angles, 2 * SAME_MATERIAL) + 1e-3 * gaps / (gaps.max() or 1)
    partners = {
        row: col for row, col in zip(*linear_sum_assignment(costs), strict=True) if angles[row, col] <= SAME_MATERIAL
    }
    names, colours = set(old.names), list(old.colours)
    for at, member in enumerate(new):
        like = old.members[partners[at]] if at in partners else None
        name, colour = (like.name, like.colour) if like else (unused_name("Other", names), unused_colour(colours))
        names.add(name)
        colours.append(colour)
        result = relabelled(result, member.id, name=name, colour=colour, locked=like.locked if like else member.locked)
    return result
