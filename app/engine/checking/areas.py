"""A check as a result: its areas, its accuracies, and its places."""

from dataclasses import replace
from typing import Any

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.checking.estimates import Accuracies, Estimates, estimate_accuracies, estimate_shares, slope_of
from algorithms.classification.agreement import Agreement
from algorithms.classification.validation import confusion
from app.engine.checking.check import Check
from app.engine.checking.stratifying import MUCH_MIXED
from app.engine.place_tables import Cell, cells_of
from app.engine.roi_measures import HECTARE
from app.model.notice import Notice, doubt, note
from app.model.result import Result, Table
from app.model.share_ranges import LEAST_OTHER_GROUND, SHARE_RANGES
from app.model.validations import AREAS_TABLE, CHECKED, DESIGN, WHOLE_PIXELS

MANY_UNSURE, FEW_ANSWERS, NEARLY_ALL = 0.2, 20, 0.9
NOT_RANDOM = note("These places were not drawn at random, so they cannot correct an area. Only their errors are given.")


def design_figures(check: Check, level: float) -> dict[str, Any]:
    """Describe the sample, whether or not it has answers."""
    stratified, identity = check.map, check.map.map.identity
    names, stratum_of = [stratified.names[at] for at in stratified.classes], stratified.stratum_at(check.positions)
    counts = (np.bincount(each, minlength=len(names)).tolist() for each in (stratum_of, stratum_of[check.is_answered]))
    strata = zip(names, stratified.strata.pixels.tolist(), *counts, strict=True)
    return {
        DESIGN: check.design,
        "level": level,
        "pixels": int(stratified.strata.pixels.sum()),
        "places": len(check.positions),
        "answered": int(check.is_answered.sum()),
        "could_not_tell": int(check.is_unsure.sum()),
        "strata": [dict(zip(("name", "pixels", "places", "answered"), each, strict=True)) for each in strata],
        **({CHECKED: dict(identity)} if identity else {}),
    }


def result_of(check: Check, level: float) -> Result:
    """Until every stratum has an answer, it has only the mapped areas."""
    places = check.table("answers", "Places and answers")
    if check.lacking:
        found = Result(tables=(_areas_table(check, np.arange(len(check.names) - 1), None),))
    else:
        found = _errors_only(check) if check.design == "chosen" else _estimated(check, level)
    return replace(
        found,
        tables=(*found.tables, places),
        figures=design_figures(check, level) | dict(found.figures),
        notices=(*check.map.map.notices, *check.notices, *found.notices, *_of_missing_answers(check)),
    )


def _compared(check: Check) -> tuple[Integers, Floats, Floats]:
    """Give the classes that every answer speaks of, and their (answers, classes) cover as mapped and as found."""
    found = check.found[check.is_answered]
    known = np.flatnonzero(np.isfinite(found).all(axis=0))
    return known, check.map.mapped_at(check.positions[check.is_answered])[:, known], found[:, known]


def _estimated(check: Check, level: float) -> Result:
    (known, mapped, found), cover = _compared(check), check.map.map
    sample = replace(check.sample, strata=check.sample.strata.of_classes(known))
    sizes = check.map.row_weights[check.positions[check.is_answered] // cover.grid.cols, None]
    # A map of classes says nothing within its strata, unless its pixels differ in size.
    slope = 0.0 if cover.values and not np.ptp(sizes) else slope_of(sample, sizes * mapped, sizes * found)
    shares, own = estimate_shares(sample, sizes * mapped, sizes * found, level, slope), known < len(cover.names)
    are_whole = not cover.values and bool(np.isin(found, (0, 1)).all(axis=1).mean() > NEARLY_ALL)
    figures: dict[str, Any] = {
        "slope": slope,
        WHOLE_PIXELS: are_whole,
        "names": [check.names[at] for at in known[own]],
        "mapped_shares": sample.strata.mapped_shares[own].tolist(),
        "shares": shares.values[own].tolist(),
        "standard_errors": shares.standard_errors[own].tolist(),
        SHARE_RANGES: shares.ranges[own].tolist(),
    }
    if total := _hectares(check):
        figures |= {"mapped_hectares": total, "hectares": (total * shares.values[own]).tolist()}
        figures["hectare_ranges"] = (total * shares.ranges[own]).tolist()
    tables = [_areas_table(check, known, shares)]
    if len(known) == len(check.names):
        mapped_as = check.map.dominant[check.positions[check.is_answered]].astype(np.intp)
        accuracies = estimate_accuracies(sample, mapped_as, found.argmax(axis=1), len(known), level)
        figures |= {"other_ground": _plain(shares)[-1], **_accuracy_figures(accuracies)}
        tables += _accuracy_tables(check, accuracies)
    unchecked = ", ".join(name for at, name in enumerate(cover.names) if at not in known)
    notices = []
    if are_whole and (gap := check.map.gap_of_whole_pixels) > MUCH_MIXED:
        text = f"The answers count whole pixels, which on so mixed a map moves a share by about {100 * gap:.0f} points."
        notices.append(doubt(f"{text} Use answers in shares to check the cover itself."))
    notices += [note(f"The answers have no column for {unchecked}, which stays unchecked.")] * bool(unchecked)
    if len(found) < FEW_ANSWERS:
        notices.append(doubt(f"Only {len(found)} places have answers, so even the ranges are rough."))
    return Result(tables=tuple(tables), figures=figures, notices=tuple(notices))


def _errors_only(check: Check) -> Result:
    known, mapped, found = _compared(check)
    each = {check.names[at]: Agreement.of(mapped[:, column], found[:, column]) for column, at in enumerate(known)}
    each.pop(check.names[-1], None)
    rows = tuple((name, own.mae, own.rmse, own.bias) for name, own in each.items())
    tables = [Table("errors", "Errors at the places", ("Class", "MAE", "RMSE", "Bias"), rows)]
    if len(known) == len(check.names):
        mapped_as = check.map.dominant[check.positions[check.is_answered]]
        tables.append(_count_table(check, confusion(mapped_as, found.argmax(axis=1), len(known), len(known))))
    errors = [{"name": name, "mae": own.mae, "rmse": own.rmse, "bias": own.bias} for name, own in each.items()]
    return Result(tables=tuple(tables), figures={"materials": errors}, notices=(NOT_RANDOM,))


def _hectares(check: Check) -> float | None:
    return check.map.area_m2 and check.map.area_m2 / HECTARE


def _areas_table(check: Check, known: Integers, shares: Estimates | None) -> Table:
    mapped, total = check.map.strata.mapped_shares[known].clip(0), _hectares(check)
    checked = [shares.values, *shares.ranges.T, shares.standard_errors] if shares else [np.nan * mapped] * 4
    values = np.column_stack([mapped, *checked])
    units = {"%": 100.0} | ({"ha": total} if total else {})
    headings = [f"{name} ({unit})" for unit in units for name in ("Mapped", "Checked", "Low", "High", "Standard error")]
    rows = [
        (check.names[at], *cells_of(np.outer(list(units.values()), own).ravel()))
        for at, own in zip(known, values, strict=True)
        if at < len(check.names) - 1 or own[:2].max() >= LEAST_OTHER_GROUND
    ]
    return Table(AREAS_TABLE, "Checked areas", ("Class", *headings), tuple(rows))


def _accuracy_figures(accuracies: Accuracies) -> dict[str, Any]:
    return {
        "overall_accuracy": _plain(accuracies.overall)[0],
        "users_accuracy": _plain(accuracies.users)[:-1],
        "producers_accuracy": _plain(accuracies.producers)[:-1],
        "error_matrix": accuracies.counts.tolist(),
    }


def _accuracy_tables(check: Check, accuracies: Accuracies) -> list[Table]:
    def row(title: str, estimates: Estimates, at: int) -> tuple[Cell, ...]:
        return (title, *cells_of(100 * np.append(estimates.values[at], estimates.ranges[at])))

    met, kinds = _met_in(accuracies.counts), {"User's": accuracies.users, "Producer's": accuracies.producers}
    rows = (row(f"{kind}: {check.names[at]}", own, at) for kind, own in kinds.items() for at in met)
    headings = ("Accuracy", "Estimate (%)", "Low (%)", "High (%)")
    shares = tuple((check.names[at], *cells_of(accuracies.shares[at, met])) for at in met)
    return [
        Table("accuracy", "Accuracy", headings, (row("Overall", accuracies.overall, 0), *rows)),
        counts := _count_table(check, accuracies.counts),
        Table("error_matrix_shares", "Error matrix, in shares of the map", counts.headings, shares),
    ]


def _count_table(check: Check, counts: Integers) -> Table:
    met = _met_in(counts)
    rows = tuple((check.names[at], *counts[at, met].tolist()) for at in met)
    headings = ("Map ↓, answer →", *(check.names[at] for at in met))
    return Table("error_matrix", "Error matrix, in places", headings, rows)


def _met_in(counts: Integers) -> Integers:
    """Give every class, and other ground if any place was mapped or found as that."""
    return np.arange(len(counts) - (not (counts[-1].any() or counts[:, -1].any())))


def _of_missing_answers(check: Check) -> list[Notice]:
    unsure, answered, waiting = int(check.is_unsure.sum()), int(check.is_answered.sum()), len(check.waiting)
    text = f"{unsure:,} of the {unsure + answered:,} places that were looked at could not be told, and are left out."
    if unsure > MANY_UNSURE * (unsure + answered):
        notices = [doubt(f"{text} If they are unlike the rest, the checked areas are biased.")]
    else:
        notices = [note(text)] * bool(unsure)
    return notices + [note(f"Of the {len(check.positions):,} places, {waiting:,} have no answer yet.")] * bool(waiting)


def _plain(estimates: Estimates) -> list[dict[str, Any]]:
    rows = np.column_stack([estimates.values, estimates.standard_errors, estimates.ranges])
    return [dict(zip(("value", "standard_error", "low", "high"), cells_of(row), strict=True)) for row in rows]
