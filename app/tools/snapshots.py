"""A search's snapshot as the scene's endmembers."""

from dataclasses import replace

import numpy as np

from algorithms.arrays import Integers
from algorithms.endmembers.snapshot import Snapshot
from app.model.colours import colour_for, shade_of
from app.model.endmembers import EndmemberSet, MixtureRegion
from app.model.scene import Scene


def endmembers_of(snapshot: Snapshot, scene: Scene, bands: Integers) -> EndmemberSet:
    members = EndmemberSet.of(scene.on_all_bands(snapshot.endmembers, bands), snapshot.ids)
    if snapshot.band_weights is not None:
        members = replace(members, band_weights=np.nan_to_num(scene.on_all_bands(snapshot.band_weights, bands)))
    if snapshot.spread is not None:
        spreads = scene.on_all_bands(snapshot.spread, bands)
        members = members.having(replace(member, spread=each) for member, each in zip(members, spreads, strict=True))
    return _in_regions(members, snapshot, scene, bands) if snapshot.regions else members


def final_endmembers_of(snapshot: Snapshot, scene: Scene, bands: Integers) -> EndmemberSet:
    """Numbered without the gaps that the search left."""
    if snapshot.regions:
        return endmembers_of(replace(snapshot, ids=tuple(range(snapshot.count))), scene, bands)
    return endmembers_of(snapshot, scene, bands).numbered()


def _in_regions(members: EndmemberSet, snapshot: Snapshot, scene: Scene, bands: Integers) -> EndmemberSet:
    """A region's endmembers share its number, and are shades of its colour."""
    count, grouped = len(snapshot.regions[0].endmembers), []
    for at, member in enumerate(members):
        found, (number, corner) = snapshot.regions[at // count], divmod(member.id, count)
        colour = colour_for(number)
        grouped.append(
            replace(
                member,
                name=f"Material {number + 1}{chr(ord('a') + corner)}",
                colour=shade_of(colour, corner, count),
                spread=scene.on_all_bands(np.full(len(bands), np.sqrt(found.variances[corner])), bands),
                region=MixtureRegion(
                    f"Region {number + 1}", colour, found.noise, found.blur, found.freedom, found.share
                ),
            )
        )
    return members.having(grouped)
