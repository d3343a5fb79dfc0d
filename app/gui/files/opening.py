"""Reads the files that the analyst chose, and asks whatever they leave open."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.engine.ambiguities import band_opened, which_cube, which_date, which_spectra
from app.engine.catalog import all_tools
from app.engine.work import Progress, Work
from app.formats.catalog import kind_of
from app.formats.cubes.choices import SeveralCubesError, SeveralDatesError
from app.formats.cubes.opening import as_one_scene, bands_beside, open_scene
from app.formats.cubes.wavelength_lists import is_wavelength_list
from app.formats.paths import split_part, with_part
from app.formats.spectra.opening import open_spectra
from app.gui.base import dialogs
from app.gui.base.questions import ask_about
from app.gui.base.session import Focus, Session
from app.gui.files.several_files import SeveralFiles
from app.gui.image import glimpses, picture_of
from app.model.classes import likely_field
from app.model.overridden_scene import overridden
from app.model.scene import Scene

MOST_BANDS_OF_A_PICTURE = 4


class OpeningController(QObject):
    project_wanted = Signal(str)
    rois_wanted = Signal(str)
    library_wanted = Signal(str)
    classes_wanted = Signal(str)
    """For a library whose file sorts it into classes."""
    recipe_wanted = Signal(str)
    wavelengths_wanted = Signal()
    wavelengths_given = Signal(str)
    """A file that lists those which the scene lacks."""
    opened = Signal(str)
    """The location of a scene, as it should be remembered."""
    glimpsed = Signal(object)
    """A picture of the scene that is being opened, or None when that has ended."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._runner = session.runner(shows_progress=True)
        self._runner.ended.connect(lambda: self.glimpsed.emit(None))
        self._runner.ended.connect(self._open_next)
        self._queue: list[tuple[str, Callable[[], Callable[[], object]]]] = []
        """Each file, and what reads it on a worker and returns what is then to be done in the window."""
        self.several = SeveralFiles(session, window)
        self.several.alone.connect(self.open)

    def open(self, location: str, *, is_settled: bool = False) -> None:
        """Unless it `is_settled`, the analyst is asked whatever the file leaves open."""
        self._queue.append((location, partial(self._open_any, location, is_settled=is_settled)))
        self._open_next()

    def open_cube(self, location: str, then: Callable[[Scene], object]) -> None:
        """Open a scene, and pass it on once the analyst has settled whatever its file leaves open."""
        self._queue.append((location, partial(self._open_cube, location, then)))
        self._open_next()

    def _open_next(self) -> None:
        if self._runner.busy or self._runner.is_asking or not self._queue:
            return
        location, read = self._queue.pop(0)

        def begin() -> Work[Callable[[], object]]:
            yield Progress(f"Opening {Path(split_part(location)[0]).name}")
            then = read()
            all_tools()  # here, where loading them does not hold up the window
            return then

        self._runner.start(begin, lambda then: then())

    def _open_any(self, location: str, *, is_settled: bool) -> Callable[[], object]:
        scene = self._session.scene
        if scene and scene.wavelengths_nm is None and is_wavelength_list(Path(location), scene.bands):
            return partial(self.wavelengths_given.emit, location)
        kind = kind_of(location)
        if kind == "cube":
            return self._open_cube(location)
        if kind == "spectra":
            return self._open_spectra(location, is_settled=is_settled)
        signals = {"project": self.project_wanted, "recipe": self.recipe_wanted, "rois": self.rois_wanted}
        return partial(signals[kind].emit, location)

    def _open_cube(self, location: str, then: Callable[[Scene], object] = lambda scene: None) -> Callable[[], object]:
        try:
            scene = open_scene(location, look=lambda scene: list(map(self.glimpsed.emit, glimpses(scene))))
            if (siblings := bands_beside(scene)) and (stack := as_one_scene(siblings)):
                then = partial(self._offer_all_bands, stack[0], len(stack[1]), then)
            return partial(self._settle_masks, scene, then)
        except SeveralDatesError as error:
            question = which_date(location, error.choices)
            dates = [each.location for each in question.options if each.location != location]
            return partial(
                ask_about,
                self._window,
                question,
                lambda it: (
                    self.several.open_dates(dates) if it.location == location else self.open_cube(it.location, then)
                ),
                [picture_of(each.scene) for each in question.options if each.scene],
            )
        except SeveralCubesError as error:
            question = which_cube(location, error.choices)
        pictures = [picture_of(each.scene) for each in question.options if each.scene]
        return partial(
            ask_about,
            self._window,
            question,
            lambda it: self._settle_masks(it.scene, then) if it.scene else self.open_cube(it.location, then),
            pictures * (len(pictures) == len(question.options)),
        )

    def _offer_all_bands(self, location: str, count: int, then: Callable[[Scene], object], band: Scene) -> None:
        offer = (f"Open all {count} as one scene", partial(self.open, location))
        self._session.said.emit(f"{band.name} seems to be one band of a scene, with the others beside it.", offer)
        then(band)

    def _open_spectra(self, location: str, *, is_settled: bool) -> Callable[[], object]:
        spectra = open_spectra(location)
        if not is_settled and (question := which_spectra(location, spectra)):
            return partial(
                ask_about, self._window, question, lambda chosen: self.open(chosen.location, is_settled=True)
            )
        return partial(
            (self.classes_wanted if likely_field(spectra.attributes) else self.library_wanted).emit, location
        )

    def _settle_masks(self, scene: Scene, then: Callable[[Scene], object]) -> None:
        """Add a scene, but ask first if its product's masks cannot be read."""
        if not (scene.product_masks and scene.product_masks.problem):
            self._add(scene, then)
            return
        question = (
            f"The cloud mask of {scene.name} cannot be read. Without it, any cloud and its shadow will count as "
            f"ground, so it is best to download the product again.\n\n{scene.product_masks.problem}"
        )
        answers = {"Open without the mask": lambda: self._add(overridden(scene, product_masks=False), then)}
        dialogs.ask(self._window, "Damaged cloud mask", question, answers, on_cancel=lambda: None)

    def _add(self, scene: Scene, then: Callable[[Scene], object]) -> None:
        scene = replace(scene, name=self._session.project.unused_scene_name(scene.name))
        self._session.said.emit("", None)
        self._session.commit(f"Open {scene.name}", self._session.project.with_scene(scene), Focus(scene.id))
        location = scene.source.location
        # A folder may hold several scenes, so it is remembered with the choice among them.
        self.opened.emit(scene.source.with_its_part if Path(location).is_dir() else location)
        if band := band_opened(scene):
            offer = (f"Open only {band}", partial(self.open, with_part(location, band)))
            self._session.said.emit(
                f"{Path(location).name} is one band of a product, so all {scene.bands} were opened.", offer
            )
        elif scene.wavelengths_nm is None and scene.bands > MOST_BANDS_OF_A_PICTURE:
            text = "This file has no wavelengths. Materials can be found without them, but not named."
            self._session.said.emit(text, ("Give the wavelengths…", self.wavelengths_wanted.emit))
        then(scene)
