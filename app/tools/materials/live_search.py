"""A search's snapshots as live frames, and its last as a result."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats, Integers, is_non_negative
from algorithms.endmembers.search.of_arrays import find_endmembers
from algorithms.endmembers.search.tuning import Tuning
from algorithms.endmembers.snapshot import PruningPath, Snapshot
from app.engine.count_residuals import with_count_residuals
from app.engine.inputs.base import Inputs
from app.engine.sampling import Sample
from app.engine.scene_unmixing import map_scene
from app.engine.work import Frame, Progress, Work
from app.model.colours import colour_for, shade_of
from app.model.endmembers import EndmemberSet, MixtureRegion
from app.model.notice import doubt
from app.model.result import IN_QUESTION, CountPath, Origin, Result
from app.model.scene import Scene
from app.tools.materials.search_sample import SearchParameters, draw_pool, screening_notices, unmixing_for

STEEP = doubt(
    "The light is very uneven, as on steep slopes. The search evened it out, but may still have found a material "
    "twice. Group any two that are one material in sun and in shade."
)


def watch(
    snapshots: Iterable[Snapshot], scene: Scene, bands: Integers, like: EndmemberSet | None = None
) -> Work[Snapshot]:
    """Shows each snapshot, and returns the last. With `like`, they are its `variant_spectra` being moved."""
    shown = -1
    for snapshot in snapshots:
        if snapshot.count == 0 or snapshot.iteration == shown:
            yield Progress(snapshot.stage)
            continue
        shown, endmembers = snapshot.iteration, _endmembers_of(snapshot, scene, bands)
        endmembers = like.with_variant_spectra(endmembers.spectra) if like else endmembers
        yield Frame(snapshot.stage, shown, endmembers, _measures(snapshot))
    return snapshot


def spice_endmembers(inputs: Inputs, count: int, seed: int) -> Work[EndmemberSet]:
    """A short search on the good bands, for a tool that was given no endmembers."""
    pool = yield from draw_pool(inputs, inputs.scene.good_bands, seed)
    search = find_endmembers(pool.pixels, count=min(count, len(pool.bands) + 1), starts=1, seed=seed)
    return _final_endmembers_of((yield from watch(search, inputs.scene, pool.bands)), inputs.scene, pool.bands)


def _measures(snapshot: Snapshot) -> dict[str, float]:
    if snapshot.regions:
        return {"Objective": snapshot.objective, "Regions": len(snapshot.regions)}
    if snapshot.band_weights is not None:
        return {"Objective": snapshot.objective, "Bands": int(np.count_nonzero(snapshot.band_weights))}
    return {"Objective": snapshot.objective, "Candidates": snapshot.count}


def watch_and_map(
    snapshots: Iterable[Snapshot], scene: Scene, sample: Sample, parameters: SearchParameters
) -> Work[Result]:
    """Show a search, map its last count, and measure the residual of every other."""
    result = yield from watch_and_map_one_count(snapshots, scene, sample, parameters)
    return (yield from with_count_residuals(result, scene, unmixing_for(parameters)))


def watch_and_map_one_count(
    snapshots: Iterable[Snapshot], scene: Scene, sample: Sample, parameters: SearchParameters
) -> Work[Result]:
    final = yield from watch(snapshots, scene, sample.bands)
    notices, path = list(sample.notices), None
    if final.path is None:
        # A region's density was fitted to its vertices as they are, so those stay.
        if is_non_negative(sample.pixels) and not final.regions:
            final = replace(final, endmembers=np.maximum(final.endmembers, 0))
        endmembers = _final_endmembers_of(final, scene, sample.bands)
    else:
        notices += screening_notices(sample.bands, final.path.bands, final.path.pixels_set_aside)
        path = _count_path(final.path, scene, sample.bands)
        endmembers = path.sets[final.count]
    if final.stop_reason == "iteration limit":
        notices.append(
            doubt(f"The search had not settled after {final.iteration} iterations. Raise “Most iterations”.")
        )
    choice = unmixing_for(parameters)
    result = yield from map_scene(scene, endmembers, choice, span_scene=sample.spans_scene)
    figures = {**result.figures, "iterations": final.iteration, "stop_reason": final.stop_reason}
    if final.path:
        is_steep = final.path.unevenness > Tuning.steep
        notices += [STEEP] * is_steep
        figures |= {"count_is_unsure": final.path.is_unsure, "light_is_uneven": is_steep}
        figures[IN_QUESTION] = list(final.path.in_question)
    return replace(
        result,
        path=path,
        figures=figures,
        notices=(*notices, *result.notices),
        origin=Origin(parameters={"unmixing": choice}),
    )


def as_in(scene: Scene, spectra: Floats, bands: Integers) -> Floats:
    """A search works on pixels that are not smoothed."""
    return scene.smoothed(scene.on_all_bands(spectra, bands))


def _with_variants(members: EndmemberSet, variants: Iterable[Floats]) -> EndmemberSet:
    """`variants` has each one's spectra on all bands, or is empty."""
    varied = {member.id: each for member, each in zip(members, variants, strict=False) if len(each) > 1}
    for member in members:
        forms = (replace(member, spectrum=spectrum) for spectrum in varied.get(member.id, ()))
        members = members.changed(member.id, variants=tuple(forms))
    return members.with_unique_ids()


def _endmembers_of(snapshot: Snapshot, scene: Scene, bands: Integers) -> EndmemberSet:
    members = EndmemberSet.of(as_in(scene, snapshot.endmembers, bands), snapshot.ids)
    if snapshot.band_weights is not None:
        members = replace(members, band_weights=np.nan_to_num(scene.on_all_bands(snapshot.band_weights, bands)))
    if snapshot.spread is not None:
        spreads = scene.on_all_bands(snapshot.spread, bands)
        members = members.having(replace(member, spread=each) for member, each in zip(members, spreads, strict=True))
    if snapshot.modes:
        modes = (scene.on_all_bands(each, bands) for each in snapshot.modes)
        members = members.having(replace(member, modes=each) for member, each in zip(members, modes, strict=True))
    return _in_regions(members, snapshot, scene, bands) if snapshot.regions else members


def _final_endmembers_of(snapshot: Snapshot, scene: Scene, bands: Integers) -> EndmemberSet:
    """Numbered without the gaps that the search left."""
    if snapshot.regions:
        return _endmembers_of(
            replace(snapshot, ids=tuple(range(snapshot.count)), region_ids=tuple(range(len(snapshot.regions)))),
            scene,
            bands,
        )
    return _endmembers_of(snapshot, scene, bands).numbered()


def _in_regions(members: EndmemberSet, snapshot: Snapshot, scene: Scene, bands: Integers) -> EndmemberSet:
    """A region's endmembers share its number, and are shades of its colour."""
    regions, grouped = zip(snapshot.region_ids, snapshot.regions, strict=True), []
    corners = [(number, found, corner) for number, found in regions for corner in range(len(found.endmembers))]
    for member, (number, found, corner) in zip(members, corners, strict=True):
        colour, count = colour_for(number), len(found.endmembers)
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


def _count_path(path: PruningPath, scene: Scene, bands: Integers) -> CountPath:
    counts, ranked = sorted(path.solutions), path.ids_by_survival
    sets = {}
    for count, solution in path.solutions.items():
        typical, *variants = (
            as_in(scene, each[:, path.bands], bands[path.bands]) for each in (solution.endmembers, *solution.variants)
        )
        members = _with_variants(EndmemberSet.of(typical, solution.ids), variants)
        # What was added after pruning is no corner of the pixels' cloud, so a refit would only move it away.
        held = [replace(each, locked=each.id in solution.added) for each in members]
        sets[count] = EndmemberSet(tuple(sorted(held, key=lambda member: ranked.index(member.id)))).numbered()
    finishes = {count: path.solutions[count].finish for count in counts}
    return CountPath(sets, {}, finishes, path.automatic_count, path.reason, path.noise)
