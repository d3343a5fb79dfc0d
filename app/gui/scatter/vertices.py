"""Materials and their variants as vertices over a cloud."""

import numpy as np

from algorithms.arrays import Floats
from app.gui.scatter.cloud import Cloud
from app.model.endmembers import Endmember, EndmemberSet
from widgets.parts.scatter.simplex_item import Vertex


def vertices_of(endmembers: EndmemberSet, cloud: Cloud, plane: Floats) -> list[Vertex]:
    """As seen on a (2, axes) plane. Empty if they have no place on the cloud's axes."""
    corners, vertices = cloud.place(endmembers), []
    if corners is None:
        return []
    variants = _variant_places(endmembers, cloud)
    for at, (each, (x, y)) in enumerate(zip(endmembers, corners @ plane.T, strict=True)):
        own = (variants[endmembers.owners == at] @ plane.T).tolist() if each.variants and variants is not None else ()
        group, ellipse = each.region.colour if each.region else None, _ellipse(each, cloud, plane)
        vertices.append(Vertex(each.id, each.name, each.colour, x, y, group, ellipse, tuple(map(tuple, own))))
    return vertices


def every_place(endmembers: EndmemberSet, cloud: Cloud) -> Floats | None:
    """(N, axes): of the materials, and of any variants."""
    corners, variants = cloud.place(endmembers), _variant_places(endmembers, cloud)
    return corners if corners is None or variants is None else np.vstack([corners, variants])


def _variant_places(endmembers: EndmemberSet, cloud: Cloud) -> Floats | None:
    """None also on axes of fractions, where all of a material's variants lie at its corner."""
    return cloud.place(endmembers.unfolded) if endmembers.has_variants else None


def _ellipse(member: Endmember, cloud: Cloud, plane: Floats) -> tuple[float, float, float, float] | None:
    if member.spread is None:
        return None
    seen = plane @ cloud.steps_per_band * np.nan_to_num(member.spread)
    variances, directions = np.linalg.eigh(seen @ seen.T)
    a, b, c, d = (directions * np.sqrt(np.maximum(variances, 0))).ravel().tolist()
    return a, b, c, d
