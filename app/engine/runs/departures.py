"""Says, for whoever watches a search, why each candidate could go."""

from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats, has_data
from algorithms.endmembers.redundancy import Redundancy, redundancy_of
from app.engine.work import Answer, Departure, Frame, Update, Work, retold
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene
from app.model.share_ranges import share_text

PIXELS_JUDGED = 1000
SLIGHT_COVER, CLOSE_FIT, NEARLY_ALL, WORTH_NAMING = 0.005, 0.15, 0.85, 0.12
MOST_NAMED = 3


def with_departures(work: Work[Answer], scene: Scene, thumbnail: Floats) -> Work[Answer]:
    """The reasons are measured on a `thumbnail` of the scene's good bands. They have no say in the search."""
    pixels, before = thumbnail.reshape(-1, thumbnail.shape[2]), EndmemberSet(())
    pixels = pixels[has_data(pixels)]
    pixels = pixels[np.random.default_rng(0).permutation(len(pixels))[:PIXELS_JUDGED]]

    def explain(update: Update) -> Update:
        nonlocal before
        if not isinstance(update, Frame):
            return update
        earlier, before = before, update.endmembers
        leaving = [at for at, each in enumerate(earlier.ids) if each not in before.ids]
        if not (len(pixels) and 0 < len(before) < len(earlier) and 0 < len(leaving) < len(earlier)):
            return update
        spectra = earlier.spectra[:, scene.good_bands]
        known = np.isfinite(spectra).all(axis=0)
        found = redundancy_of(pixels[:, known], spectra[:, known], leaving)
        others = [each.name.rpartition(" ")[2] for each in earlier if each.id in before.ids]
        gone = zip((earlier.members[at] for at in leaving), found, strict=True)
        return replace(
            update,
            departures=tuple(Departure(each.id, each.name, each.colour, _reason(its, others)) for each, its in gone),
        )

    return retold(work, explain)


def _reason(found: Redundancy, others: list[str]) -> str:
    cover = f"covers {share_text(found.cover)}" if found.cover else "covers nothing"
    ranked = np.argsort(-found.weights)
    parts = [others[at] for at in ranked[:MOST_NAMED] if found.weights[at] >= WORTH_NAMING]
    if found.cover < SLIGHT_COVER:
        return cover
    if found.unexplained > CLOSE_FIT:
        return f"{cover}; most like {others[ranked[0]]}"
    if found.weights[ranked[0]] >= NEARLY_ALL:
        return f"nearly the same as {parts[0]}"
    if len(parts) < 2 or found.weights[ranked[: len(parts)]].sum() < NEARLY_ALL:
        parts = [*(parts or [others[ranked[0]]]), "others"]
    return f"a mixture of {', '.join(parts[:-1])} and {parts[-1]}"
