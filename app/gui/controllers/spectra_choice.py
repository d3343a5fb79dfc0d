"""The drop-down list from which a tool gets its spectra: a result's endmembers, or a file."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject

from algorithms.errors import InputError
from app.formats.opening import SPECTRA_PATTERNS
from app.gui import dialogs
from app.gui.session import Session
from app.model.scene import Scene, Source
from app.model.spectra import Spectra
from app.tools.declaration import GivenSpectra, SpectraInput
from app.tools.given_spectra import given_spectra, load_spectra
from widgets.parts.controls import choice, fill, select
from widgets.parts.parameter_form import ParameterForm

NOTHING, BROWSE = "nothing", "browse"


class SpectraChoice(QObject):
    def __init__(self, session: Session, wanted: SpectraInput, form: ParameterForm) -> None:
        super().__init__(form)
        self._session, self.wanted = session, wanted
        self._files: dict[str, str] = {}
        self.box = choice({}, letters=6)
        self.box.setObjectName(wanted.name)
        form.add_row(wanted.label, wanted.explanation, self.box, advanced=not wanted.required, at=0)
        self.box.activated.connect(self._browse)
        session.changed.connect(self._list)
        self._list()

    def loader(self, scene: Scene) -> Callable[[], GivenSpectra] | None:
        """What reads the chosen spectra, for a worker to call."""
        chosen, project = self.box.currentData(), self._session.project
        if chosen in self._files:
            return lambda: load_spectra(chosen, scene)
        result = project.result(chosen)
        home = project.scene(result.scene_id) if result else None
        if result is None or result.endmembers is None or home is None:
            if self.wanted.required:
                raise InputError(f"Choose the {self.wanted.label.lower()} first, from a file or an earlier result.")
            return None
        endmembers, source = result.endmembers, Source(f"{home.name}: {result.title}")
        if home.id == scene.id:
            return lambda: GivenSpectra(endmembers, source)
        spectra = Spectra(endmembers.names, endmembers.spectra, home.wavelengths_nm, source)
        return lambda: given_spectra(spectra, scene, like=endmembers)

    def _list(self) -> None:
        project = self._session.project
        results = {
            result.id: result.title + ("" if scene is self._session.scene else f" of {scene.name}")
            for scene in project.scenes
            for result in project.results_of(scene.id)
            if result.endmembers
        }
        nothing = "Choose…" if self.wanted.required else "None"
        fill(self.box, {NOTHING: nothing, **results, **self._files, BROWSE: "From a file…"})

    def _browse(self) -> None:
        if self.box.currentData() == BROWSE:
            select(self.box, NOTHING)
            dialogs.ask_file(self.box.window(), self.wanted.label, {"Spectra": SPECTRA_PATTERNS}, self._add_file)

    def _add_file(self, path: str) -> None:
        self._files[path] = Path(path).name
        self._list()
        select(self.box, path)
