"""What a comparison of dates says of itself."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.model.bands import describe_bands
from app.model.laid_cube import are_placed_alike
from app.model.notice import Notice, doubt, note
from app.model.preparation import share_text
from app.model.result import Result
from app.model.scene import Scene
from app.tools.change.alignment import Aligned
from app.tools.change.detection import Detected

MOST_UNLIKE, MUCH_UNLIKE, NEARLY_ALL = 0.5, 0.35, 0.95
MOST_UNEVEN = 0.6
"""In pixels."""
LEVELLING = "Its brightness was matched band by band on unchanged ground (after Canty and Nielsen 2008)."
ALIGNING = (
    "was resampled to the first's grid and bands, and registered by phase correlation (Guizar-Sicairos et al. 2008)"
)


def require_mostly_unchanged(pair: Aligned, found: Detected, advice: str = "", *, hint: str = "") -> None:
    if pair.unlike_part > MOST_UNLIKE or found.is_mostly_change:
        raise InputError(
            f"Most of the ground differs between {pair.first.name} and {pair.other.source.name}, so "
            "their brightness cannot be levelled on ground that did not change. "
            f"Check that they show the same place, mask any cloud, or take in more of the surroundings.{advice}",
            hint=hint,
        )


def of_alignment(pairs: Sequence[Aligned], *, is_levelled: bool = True) -> Iterator[Notice]:
    """Say how far the other dates were moved and levelled, all in one."""
    done, are_several = [], len(pairs) > 1
    if shift := max(np.hypot(*each.other.pixel_map.shift) for each in pairs):
        done.append(f"moved by {'up to ' * are_several}{shift:.1f} pixels to match")
    if is_levelled:
        gains = np.hstack([each.other.levelling.gain[each.bands] for each in pairs])
        low, high = (f"{each:.3g}" for each in np.quantile(gains, [0.05, 0.95]))
        done.append(f"levelled on unchanged ground, by gains of {low if low == high else f'{low} to {high}'}")
    if done:
        which = "The other dates were" if are_several else f"{pairs[0].other.source.name} was"
        yield note(f"{which} {', and '.join(done)}.")


def notices_of(pair: Aligned, scene: Scene, *, is_levelled: bool = True) -> Iterator[Notice]:
    """Say what was amiss or lost in laying the other date over the scene."""
    laid, name = pair.other, pair.other.source.name
    if is_levelled and pair.unlike_part > MUCH_UNLIKE:
        yield doubt(
            f"Much of the ground differs in {name} (about {pair.unlike_part:.0%}), which leaves little to level on. "
            "Weaker changes may be missed."
        )
    if pair.unevenness > MOST_UNEVEN:
        yield doubt(
            f"{name} is turned or stretched against {scene.name}, so no one shift aligns them, and edges may pass for "
            "change. Use images that are registered to each other."
        )
    if (scene.map_grid or laid.source.map_grid) and not are_placed_alike(scene, laid.source):
        yield note(f"{name} was laid pixel for pixel, since it cannot be placed on one map with {scene.name}.")
    if pair.is_softened:
        yield note(f"{name} has pixels {1 / laid.pixel_map.scale:.2g} times as wide, so finer change is not seen.")
    if lacking := np.setdiff1d(scene.good_bands, pair.bands).tolist():
        which = describe_bands(lacking) if len(lacking) < len(pair.bands) else f"all but {len(pair.bands)} bands"
        yield note(f"Left out, since {name} lacks them: {which}.")
    if pair.shared_part < NEARLY_ALL:
        yield note(f"{name} has data for {share_text(pair.shared_part)} of the scene's ground.")


def change_in_brief(result: Result) -> str:
    figures, unit = result.figures, result.figures["unit"]
    dates = "Between {} and {}".format(*figures["dates"]) if all(figures["dates"]) else "Between the two dates"
    if not figures["changed_pixels"]:
        return f"{dates}, no change was found."
    area, share = _amount(figures["changed_area"]), share_text(figures["changed_share"])
    said = f"{dates}, {area} {unit} changed, or {share} of the ground that both show."
    if largest := figures["largest_transition"]:
        said += f" The most, {_amount(largest['area'])} {unit}, went from {largest['from']} to {largest['to']}"
        said += "." * (not said.endswith("?"))
    return said


def series_in_brief(result: Result) -> str:
    dates, names = result.figures["dates"], result.figures["names"]
    first, *_, last = np.array(result.figures["shares_by_date"])
    at = int(np.abs(last - first).argmax())
    return (
        f"It follows {len(names)} materials over {len(dates)} dates, from {dates[0]} to {dates[-1]}. The largest "
        f"change is in {names[at]}, from {first[at]:.1%} to {last[at]:.1%} of the ground."
    )


def change_for_paper(settings: Mapping[str, Any]) -> str:
    cut = (
        "an automatic threshold (Otsu 1979)"
        if settings.get("threshold") == "auto"
        else "a threshold that the analyst set"
    )
    return (
        f"The second date {ALIGNING}. {LEVELLING} Change was found by a trimmed form of multivariate alteration "
        f"detection (Nielsen 2007), smoothed, and cut at {cut}. One model gave the fractions of both dates, whose "
        "differences were summed over the changed pixels."
    )


def series_for_paper(settings: Mapping[str, Any]) -> str:
    levelled = f" {LEVELLING}" * bool(settings.get("level"))
    return f"Each further date {ALIGNING}.{levelled} One model gave the fractions of every date."


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
