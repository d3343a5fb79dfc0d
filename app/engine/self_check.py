"""Looks for signs that a result is wrong, in the pixels as they are mapped."""

import threading
from itertools import combinations

import numpy as np

from algorithms.arrays import Floats, Mask, is_non_negative, squared_norms, unit_length
from algorithms.endmembers.search.misfit import dimmest_of
from algorithms.endmembers.search.patches import PatchFinder
from algorithms.endmembers.search.survey import Survey, Surveyor
from algorithms.fitted.model import FittedModel
from algorithms.saturation import saturated
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.engine.fitting import sample_of
from app.engine.sampling import tiles_of
from app.model.endmembers import EndmemberSet
from app.model.findings import Finding
from app.model.scene import Scene

WIDE_MISFIT, WIDE_SHARE = 0.08, 0.03
"""An unexplained area that is too large to stand out from the rest: its misfit in about radians, and its extent."""
ALIKE, NOISES_APART = 0.015, 5.0
"""Two materials are alike within this share of their length, or this many deviations of the noise."""
MOST_ALIKE_PAIRS = 3
PATCH_CAUTION = 1.2
"""A patch that the search only just passed over is not held against its result."""
SATURATED_SHARE, UNMAPPED_SHARE = 0.002, 0.1
LEAST_SHARE_OF_BANDS_LEFT = 0.25


class SelfCheck:
    def __init__(self, scene: Scene, endmembers: EndmemberSet, model: FittedModel) -> None:
        self._scene, self._endmembers, self._method = scene, endmembers, model.method
        # A model from another sensor may read bands at which its endmembers, once resampled, have no value.
        self._columns = np.isin(model.intake.reads, endmembers.used_bands)
        self._bands, sample = model.intake.reads[self._columns], sample_of(scene)
        self._features = sample.under(model.relighting).on(self._bands)
        self._sample = self._features.pixels
        self._dimmest = dimmest_of(self._sample) if len(self._sample) else 1.0
        self._surveyor = Surveyor(scene.rows, scene.cols, len(self._bands))
        self._lock = threading.Lock()
        self._mapped = self._partly_mapped = self._unmapped = 0
        self._lacking = np.zeros(len(self._bands), int)
        """Of the unmapped pixels, how many lack each band."""
        self._first_unmapped = scene.rows * scene.cols

    def take(self, rows: slice, pixels: Floats, residual: Floats, unjudged: Mask) -> None:
        """The pixels of these rows, and then those of the next if there is one. Safe to call from any thread.

        The misfit of `unjudged` ones, which are unassigned or relit, is no sign of a missing material.
        """
        mapped = np.isfinite(residual[: (rows.stop - rows.start) * self._scene.cols])
        lengths = squared_norms(pixels := pixels if self._columns.all() else pixels[:, self._columns])
        holed = np.flatnonzero(~np.isfinite(lengths[: len(mapped)]))
        lacking = ~np.isfinite(pixels[holed])
        lost = ~mapped[holed] & lacking.any(axis=1) & ~lacking.all(axis=1)
        if mapped[holed].any():
            lengths = squared_norms(pixels := with_short_gaps_bridged(pixels))
        lengths = np.where(np.isfinite(lengths) & (lengths > 0) & ~unjudged, lengths, np.nan)
        self._surveyor.take(rows.start, pixels, residual / np.sqrt(lengths + self._dimmest**2))
        with self._lock:
            self._mapped += int(mapped.sum())
            self._partly_mapped += int((mapped[holed] & lacking.any(axis=1)).sum())
            self._unmapped += int(lost.sum())
            self._lacking += lacking[lost].sum(axis=0)
            self._first_unmapped = int(
                np.min(holed[lost] + rows.start * self._scene.cols, initial=self._first_unmapped)
            )

    def findings(self) -> list[Finding]:
        """Once every row has been taken. Faults of the data come first, since they may cause the rest."""
        if len(self._sample) < 2:
            return self._gaps()
        survey = self._surveyor.survey()
        return [*self._gaps(), *self._saturation(survey), *self._unexplained(survey), *self._alike()]

    def _gaps(self) -> list[Finding]:
        findings: list[Finding] = []
        with_data = self._mapped + self._unmapped
        if self._unmapped:
            kind = "unmapped" if self._unmapped > UNMAPPED_SHARE * with_data else "few_unmapped"
            bands = self._to_leave_out(self._lacking > self._unmapped / 2)
            findings.append(
                {"kind": kind, "share": self._unmapped / with_data, **bands, **self._at(self._first_unmapped)}
            )
        if self._partly_mapped:
            findings.append({"kind": "gaps", "share": self._partly_mapped / with_data})
        return findings

    def _saturation(self, survey: Survey) -> list[Finding]:
        sample = self._features.unscreened
        clipped = saturated(sample)
        share, bands = float(clipped.any(axis=1).mean()), clipped.sum(axis=0) > 0
        if share < SATURATED_SHARE:
            return []
        ceiling = sample.max(axis=0)[bands].astype(np.float32)
        examples = survey.ordinary.positions[(survey.ordinary.pixels[:, 0, bands] >= ceiling).any(axis=1)]
        place = self._at(examples[0]) if len(examples) else {}
        return [{"kind": "saturated", "share": share, **self._to_leave_out(bands), **place}]

    def _unexplained(self, survey: Survey) -> list[Finding]:
        if not is_non_negative(self._sample):
            return []
        spectra, noise = self._endmembers.variant_spectra[:, self._bands], self._features.chooser.rms_noise
        finder = PatchFinder(
            tiles_of(self._scene, self._bands, bridge_gaps=True), survey, spectra, self._dimmest, noise
        )
        share, badly = finder.ordinary_beyond(WIDE_MISFIT)
        if share > WIDE_SHARE:
            return [{"kind": "unexplained", "share": share, **self._at(badly[len(badly) // 4])}]
        patch = finder.clearest(PATCH_CAUTION)
        return [{"kind": "unexplained", "row": patch.row, "col": patch.col}] if patch else []

    def _alike(self) -> list[Finding]:
        members = self._endmembers.members
        spectra = self._endmembers.spectra[:, self._bands]
        lengths = np.linalg.norm(spectra, axis=1)
        shapes = unit_length(spectra) if self._method in ("scaled", "nnls") else None
        pairs = []
        for first, second in combinations(range(len(members)), 2):
            length = min(lengths[first], lengths[second])
            gap = spectra[first] - spectra[second] if shapes is None else (shapes[first] - shapes[second]) * length
            least = max(ALIKE * length, NOISES_APART * self._features.chooser.rms_noise)
            if members[first].region == members[second].region and (distance := np.linalg.norm(gap)) <= least:
                pairs.append((distance, first, second))
        return [{"kind": "alike", "materials": list(pair)} for _, *pair in sorted(pairs)[:MOST_ALIKE_PAIRS]]

    def _to_leave_out(self, bad: Mask) -> dict[str, list[int]]:
        enough = max(LEAST_SHARE_OF_BANDS_LEFT * len(bad), len(self._endmembers))
        return {"bands": self._bands[bad].tolist()} if bad.any() and np.sum(~bad) >= enough else {}

    def _at(self, position: int) -> dict[str, int]:
        return dict(zip(("row", "col"), divmod(int(position), self._scene.cols), strict=True))
