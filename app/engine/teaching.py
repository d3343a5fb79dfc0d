"""Learns a scene's classes from answers quickly enough to follow each one, and chooses the next questions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, evenly_chosen
from algorithms.errors import InputError
from algorithms.fitted.class_fitting import in_full_sun
from algorithms.noise import are_wild
from algorithms.shadows.relighting import Relighting
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.gathering import are_usable, patches_of, to_teach_by
from algorithms.unmixing.classes.teaching.questions import Answered, Candidates, Reason, questions
from algorithms.unmixing.classes.teaching.taught import TRUSTED, Taught
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from algorithms.unmixing.unassigned import Unassigned
from app.engine.fitting import sample_of
from app.model.notice import Notice, note
from app.model.scene import Scene

MOST_PASSES, MOST_TRIED = 500, 50
NOWHERE = np.empty(0, np.intp)
REASONS: dict[Reason, str] = {
    "unassigned": "It is like none of your classes.",
    "kind": "Much of the scene is like this.",
    "unlike": "It is unlike your answers so far.",
    "unsure": "It lies between two classes.",
}


class SpectraAt:
    """Gives a scene's (N, bands) spectra at positions, which are row × cols + col. Each is read once."""

    def __init__(self, scene: Scene, bands: Integers) -> None:
        self._scene, self._bands, self._read = scene, bands, dict[int, Floats]()

    def __call__(self, positions: Integers) -> Floats:
        wanted = positions.tolist()
        new = np.array([each for each in wanted if each not in self._read], np.intp)
        spectra = self._scene.pixels_at(*np.divmod(new, self._scene.cols), self._bands)
        self._read.update(zip(new.tolist(), spectra, strict=True))
        return np.array([self._read[each] for each in wanted]).reshape(len(wanted), len(self._bands))

    def notices_of_no_data(self) -> list[Notice]:
        """Tell of the labelled pixels that were read and have no data."""
        positions = np.sort(np.array(list(self._read), np.intp))
        if not len(lost := positions[~are_usable(with_short_gaps_bridged(self(positions)))]):
            return []
        row, col = divmod(int(lost[0]), self._scene.cols)
        which = "the label" if len(lost) == 1 else f"{len(lost):,} labelled pixels, such as that"
        return [note(f"Left out for lying on no-data: {which} at row {row}, col {col}.")]


class Question(NamedTuple):
    position: int
    reason: Reason


class Sight:
    """A scene's sample in the coordinates of teaching, with its cast shadow relit or as it is."""

    def __init__(self, scene: Scene, bands: Integers, relighting: Relighting | None) -> None:
        sample = sample_of(scene)
        self.relighting, self.space = relighting, sample.under(relighting).on(bands).space
        if not len(self.space.pixels):
            raise InputError(f"{scene.name} has no pixel with data in every band that is used.")
        assert sample.positions is not None
        pixels = self._relit(sample.pixels[:, np.isin(scene.good_bands, bands)].astype(np.float64))
        usable = np.flatnonzero(are_usable(pixels))
        usable = usable[~are_wild(pixels[usable])]
        self.pixels, self.positions = pixels[usable], sample.positions[usable]
        self.candidates = Candidates(self.space.embedding, self.space.embedding.scores(self.pixels))

    def scores_of(self, pixels: Floats) -> Floats:
        """For (N, bands) pixels as they were read. They are NaN for no-data."""
        with np.errstate(invalid="ignore", over="ignore"):
            return self.space.embedding.scores(self._relit(pixels))

    def _relit(self, pixels: Floats) -> Floats:
        pixels = with_short_gaps_bridged(pixels)
        return self.relighting.relit(pixels, self.relighting.shade_of(pixels)) if self.relighting else pixels


@dataclass(frozen=True, eq=False)
class Learnt:
    """What some answers have taught. Its fractions are those of `cover`, before any ground is left unassigned."""

    sight: Sight
    classes: tuple[int, ...]
    """Of the classes that it was given, the places of those that have an example."""
    positions: Integers
    examples: Examples
    """With `positions`, the pixels that it learnt from."""
    taught: Taught | None
    """None unless there are two classes."""

    @property
    def shares(self) -> Floats:
        """Of each of its classes in the scene's sample. Empty unless there are two."""
        return self.taught.of_straight(self.sight.candidates.straight).mean(axis=0) if self.taught else np.empty(0)

    @property
    def contradicted(self) -> list[int]:
        """The positions of the examples that contradict the rest, the worst first."""
        trust = self.taught.classifier.trust if self.taught else np.empty(0)
        return [int(self.positions[at]) for at in trust.argsort(kind="stable") if trust[at] <= TRUSTED]

    def fractions(self, pixels: Floats) -> Floats:
        """(N, its classes), for (N, bands) pixels as they were read."""
        return self.taught(self.sight.scores_of(pixels)) if self.taught else np.zeros((len(pixels), len(self.classes)))

    def unassigned(self) -> Mask | None:
        """Tell which of the sight's pixels `cover` would leave unassigned. That is too slow to follow each answer."""
        if self.taught is None:
            return None
        ground = Unassigned.fit(self.examples, self.sight.space.pixels)
        return (ground.split(self.sight.pixels)[0] > 0.5) | (ground.misfits(self.sight.pixels) > ground.limit)


class Tutor:
    """Keeps what does not depend on the answers about one scene, so that each of them costs little."""

    def __init__(self, scene: Scene, bands: Integers, seed: int = 0) -> None:
        self.scene, self.bands, self._seed = scene, bands, seed
        self.spectra_at, self._sights = SpectraAt(scene, bands), dict[bool, Sight]()

    def has_data(self, positions: Integers) -> bool:
        """Tell whether any of these pixels has data. Of many, only some are read."""
        return bool(are_usable(with_short_gaps_bridged(self.spectra_at(evenly_chosen(positions, MOST_TRIED)))).any())

    def learn(self, positions: Sequence[Integers]) -> Learnt:
        """Learn from the positions of each class's pixels. A class may have none."""
        picked = to_teach_by(positions, self.scene.cols, self.spectra_at, self._seed)
        sizes = {at: len(own) for at, (own, _) in enumerate(picked) if len(own)}
        spectra = np.vstack([np.empty((0, len(self.bands))), *(each for _, each in picked)])
        examples, relighting = Examples(spectra, np.repeat(np.arange(len(sizes)), list(sizes.values()) or 0)), None
        used = np.concatenate([NOWHERE, *(own for own, _ in picked)])
        if sizes:
            patches = patches_of(np.column_stack(np.divmod(used, self.scene.cols)), examples.classes)
            examples, relighting = in_full_sun(replace(examples, patches=patches), sample_of(self.scene), self.bands)
        if (sight := self._sights.get(bool(relighting))) is None:
            sight = self._sights[bool(relighting)] = Sight(self.scene, self.bands, relighting)
        taught = Taught.fit(sight.space, examples, self._seed) if len(sizes) > 1 else None
        return Learnt(sight, tuple(sizes), used, examples, taught)

    def questions(
        self, learnt: Learnt, known: Integers, mixed: Integers, unsure: Integers, count: int, unassigned: Mask | None
    ) -> Iterator[Question]:
        """Yield the places to ask about, best first.

        `known` has the positions of all pixels with a class, and `mixed` and `unsure` those that got none. `count` is
        the number of answers, and `unassigned` tells which of the sight's pixels are.
        """
        sight, passed = learnt.sight, np.append(mixed, unsure)
        of_passed = sight.scores_of(self.spectra_at(passed[-MOST_PASSES:]))
        answered = Answered(
            sight.space.embedding.scores(learnt.examples.spectra),
            of_passed[np.isfinite(of_passed).all(axis=1)],
            len(mixed),
            learnt.taught.classifier if learnt.taught else None,
            count,
        )
        is_free = ~np.isin(sight.positions, np.append(known, passed))
        for pixel, reason in questions(sight.candidates, answered, is_free, unassigned, self._seed):
            yield Question(int(sight.positions[pixel]), reason)
