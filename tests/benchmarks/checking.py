"""How often checked and unchecked ranges hold on real scenes, and how soon districts are measured. It needs Linux."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from scipy.optimize import bisect

from algorithms.simulation.mixtures import patchy_fractions
from app.engine.districts import ranges_within, reaches_of
from app.model.cache import cache_folder
from app.model.share_ranges import covers_of
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.benchmarks.scale import measured
from tests.support.checks import repeated_checks, width_alone
from tests.support.cover_scores import COVER_SCENES
from tests.support.real_covers import known_covers
from tests.support.scenes import envi_list, fractions_of, write_envi

RARE, MAIN, HELD = 0.02, 0.2, 0.9
TITLES = {"jasper": "Jasper Ridge", "muufl": "MUUFL"}
runs_by_scene = cache(known_covers)


def title_of(name):
    return TITLES.get(name, name.capitalize())


def with_a_rare_class(mapped, truth):
    """Leave out so many pixels of the smallest class that it covers 2%, as far as its traces in others allow."""
    order = np.random.default_rng(0).permutation(len(truth))
    smallest = truth[order, truth.mean(axis=0).argmin()]
    order = order[np.argsort(smallest > 2 * RARE, kind="stable")]
    running = truth[order, truth.mean(axis=0).argmin()].cumsum() / np.arange(1, len(order) + 1)
    kept = order[: np.flatnonzero(running <= RARE)[-1] + 1]
    return mapped[kept], truth[kept]


def checked():
    columns = (
        "Map",
        "Least often held",
        "With a class of 2%",
        "As a map of classes",
        "Without strata",
        "Width",
        "Target",
    )
    heading("90% ranges from 1,000 samples of 60 places", "Scene", *columns)
    for name in (*COVER_SCENES, "field plots"):
        for how in ("blind", "taught"):
            run = next(each for each in runs_by_scene()[name] if each.how == how)
            mapped, truth = fractions_of(run.result)[run.positions] @ run.owners, run.truth
            held, widths = repeated_checks(mapped, truth)
            others = (
                repeated_checks(*with_a_rare_class(mapped, truth))[0],
                repeated_checks(np.eye(truth.shape[1])[mapped.argmax(axis=1)], truth, regress=False)[0],
                repeated_checks(mapped, truth, stratified=False)[0],
            )
            width = (widths / width_alone(truth))[truth.mean(axis=0) >= MAIN].max()
            is_narrow = width <= 0.6 or name not in ("jasper", "urban")
            target = verdict("87%; 0.6", min(held.min(), others[0].min()) >= 0.87 and is_narrow)
            line(title_of(name), how, *(f"{it.min():.0%}" for it in (held, *others)), f"{width:.2f}", target)


class Scored:
    """A run's errors, and its ranges under any floor."""

    def __init__(self, run):
        self.run, self.owners, self.known = run, run.owners, np.isfinite(run.truth[0])
        self.fractions = fractions_of(run.result)[run.positions].astype(float)
        self.residual = run.result.part("residual").data.ravel()[run.positions]

    def shares(self, floor):
        """Whether each class's range holds, and half its width. A class of several materials adds theirs up."""
        ranges, truth = replace(self.run.result.model.ranges, share_floor=floor), self.run.truth.mean(axis=0)
        low, high = ranges.of_shares(self.fractions.mean(axis=0), ranges.widening(self.residual).mean()).T @ self.owners
        return ((low <= truth) & (truth <= high))[self.known], (high - low)[self.known] / 2

    def pixels(self, floor):
        widths = replace(self.run.result.model.ranges, pixel_floor=floor).of_pixels(self.fractions, self.residual)
        errors, widths = np.abs(self.fractions @ self.owners - self.run.truth), widths @ self.owners
        return (errors <= widths)[:, self.known].ravel(), widths[:, self.known].ravel()


def scored_on(runs, kind, floor):
    return [np.concatenate(each) for each in zip(*(getattr(run, kind)(floor) for run in runs), strict=True)]


def floor_for(runs, kind):
    """The least that holds nine in ten on one scene. A run that missed a class is left out, as no range covers that."""
    whole = [run for run in runs if run.owners.any(axis=0).all()]

    def excess(floor):
        return scored_on(whole, kind, floor)[0].mean() - HELD + 1e-9

    return bisect(excess, 0, 1, xtol=1e-4) + 1e-4 if excess(0) < 0 else 0.0


def unchecked():
    columns = ("Runs", "Share floor", "Shares held", "Half-width", "Pixel floor", "Fractions held", "Their half-width")
    heading("Unchecked ranges, with floors set on the other scenes", "Scene", *columns, "Target")
    scenes = {name: list(map(Scored, runs)) for name, runs in runs_by_scene().items()}
    kinds = {
        "shares": scenes,
        "pixels": {name: [it for it in own if it.run.are_fractions] for name, own in scenes.items()},
    }
    every = {kind: [] for kind in kinds}
    # The powders' recipes are not cover, so they are scored, but set nothing.
    needs = {
        kind: {name: floor_for(runs, kind) for name, runs in own.items() if name != "powders"}
        for kind, own in kinds.items()
    }
    for name, runs in scenes.items():
        cells = []
        for kind, own in kinds.items():
            floor = max(each for other, each in needs[kind].items() if other != name)
            every[kind].append(found := scored_on(own[name], kind, floor))
            cells += [f"{floor:.3f}", f"{found[0].mean():.0%}", f"{np.median(found[1]):.3f}"]
        line(title_of(name), len(runs), *cells, verdict("80%", found[0].mean() >= 0.8) * (name == "field plots"))
    cells, pooled = [], {kind: [np.concatenate(it) for it in zip(*own, strict=True)] for kind, own in every.items()}
    for kind, (held, widths) in pooled.items():
        cells += [
            f"{max(needs[kind].values()):.3f}",
            f"{held.mean():.0%}",
            f"{np.median(widths):.3f}",
        ]
    is_met = pooled["shares"][0].mean() >= 0.85 and np.median(pooled["shares"][1]) <= 0.1
    line("All", sum(map(len, scenes.values())), *cells, verdict("85%; 0.1", is_met))


def districts():
    heading(
        "Ranges of square districts on the four labelled scenes", "Pixels in a district", "Held", "Median half-width"
    )
    runs = [Scored(run) for name in COVER_SCENES for run in runs_by_scene()[name]]
    for side in (3, 6, 12, 24):
        held, widths = [], []
        for each in runs:
            rows, cols = np.divmod(each.run.positions, each.run.scene.cols)
            numbers = np.unique(rows // side * 1000 + cols // side, return_inverse=True)[1]
            is_kept = (sizes := np.bincount(numbers)) >= side**2 / 2
            shares, truth = (
                np.transpose([np.bincount(numbers, column) / sizes for column in own.T])[is_kept]
                for own in (each.fractions, each.run.truth)
            )
            reaches = reaches_of(covers_of(each.run.result)[: shares.shape[1]])
            low, high = np.moveaxis(ranges_within(shares, sizes[is_kept], reaches), 2, 0) @ each.owners
            held.append(np.mean((low - 1e-9 <= truth) & (truth <= high + 1e-9)))
            widths.append(np.median(high - low) / 2)
        line(side**2, f"{np.mean(held):.0%}", f"{np.median(widths):.2f}")


def main():
    from exactextract import exact_extract

    heading(
        "10,000 polygons on a million pixels",
        "What",
        "From launch to files written",
        "Heap",
        "exactextract alone",
        "Ratio",
        "Target",
    )
    random = np.random.default_rng(0)
    fractions = patchy_fractions((1000, 1000), 5, random, size=30).reshape(1000, 1000, 5)
    cells = shapely.voronoi_polygons(shapely.multipoints(random.uniform(0, 30_000, (10_000, 2))))
    polygons = shapely.clip_by_rect(shapely.get_parts(cells), 0, 0, 30_000, 30_000)
    polygons = shapely.transform(polygons, lambda points: points + np.array([368_000, 5_776_000]))
    place = "map info = {UTM, 1, 1, 368000, 5806000, 30, 30, 33, North, WGS-84}\n"
    with tempfile.TemporaryDirectory(dir=cache_folder()) as name:
        raster = write_envi(folder := Path(name), fractions, extra=place + envi_list("band names", "ABCDE"))
        names = np.array([f"District {at}" for at in range(len(polygons))], object)
        pyogrio.raw.write(
            file := folder / "districts.gpkg",
            shapely.to_wkb(polygons),
            [names],
            ["name"],
            geometry_type="Polygon",
            crs="EPSG:32633",
        )
        features = [{"type": "Feature", "geometry": each.__geo_interface__, "properties": {}} for each in polygons]
        peer = seconds(lambda: exact_extract(str(raster.with_suffix(".img")), features, "sum"), 1)
        (library := folder / "pure.csv").write_text(
            "band,A,B,C,D,E\n" + "\n".join(f"{at + 1}," + ",".join(map(str, row)) for at, row in enumerate(np.eye(5)))
        )
        for title, words in (
            ("`districts`", ["districts", raster, f"--set=districts={file}"]),
            ("`unmix` with `--measure`", ["unmix", raster, f"--set=endmembers={library}", f"--measure={file}"]),
        ):
            elapsed, heap = measured(words, folder / "out")
            line(
                title,
                f"{elapsed:.1f} s",
                f"{heap:.0f} MB",
                f"{peer:.1f} s",
                f"{elapsed / peer:.1f}×",
                verdict("10 s", elapsed < 10),
            )


ACCURACY = (checked, unchecked, districts)
