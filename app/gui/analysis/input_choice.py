"""The drop-down list from which a tool gets an input: a part of the project, a file, or a click."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal

from algorithms.errors import InputError
from app.demos.catalog import demo_inputs, demo_title
from app.engine.checking.check_input import CheckInput
from app.engine.inputs.base import Given, Input, Offer, Shelf
from app.engine.inputs.dates import BETWEEN_FILES, DatesInput
from app.engine.inputs.images import TiePointInput
from app.engine.inputs.rois import SHOWN
from app.engine.inputs.spectra import SpectraInput
from app.gui.base import dialogs
from app.gui.base.questions import settle_spectra
from app.gui.base.session import Session
from app.gui.base.tasks import Runner
from app.gui.image import picture_of
from app.model.ids_and_names import first_few
from app.model.recipe import FromFile, FromFiles
from app.model.recipe_contents import KeptRois
from app.model.result import Result
from app.model.scene import Scene
from app.model.validations import with_its_checks
from widgets.parts.controls import fill, quietly, select
from widgets.parts.forms.fitting_fields import FittingBox
from widgets.parts.forms.setting_fields import ParameterForm
from widgets.views.analysis.tie_point_dialog import Picture, TiePointDialog

NOTHING, ASK = "nothing", "ask"
T = TypeVar("T")


class InputChoice(QObject):
    changed = Signal()
    """It names something else. Asking for a file is no change until one is given."""
    asking = "From a file…"

    def __init__(
        self, session: Session, wanted: Input[Any], form: ParameterForm, under: "InputChoice | None" = None
    ) -> None:
        super().__init__(form)
        self._session, self.wanted, self._form = session, wanted, form
        self._answers: dict[str, str] = {}
        """The titles of what the analyst has given, by location."""
        self._titles: dict[str, str] = {}
        self._scene_id: str | None = None
        self._is_chosen = False
        """By the analyst. Until then, it follows whatever seems best for the scene."""
        self._held: str = NOTHING
        """What it names, which stays while a file is asked for."""
        self._map_id: str | None = None
        """The result that a guess last followed."""
        self.box = FittingBox({})
        self.box.setObjectName(wanted.name)
        form.add_row(
            wanted.label,
            wanted.explanation,
            self.box,
            advanced=wanted.advanced,
            at=form.place_under(under.box) if under else form.place_for(wanted.needs),
            needs=wanted.needs,
        )
        self.box.activated.connect(self._follow_choice)
        self.box.currentIndexChanged.connect(self._note_change)
        session.changed.connect(self._list)
        session.pixel_changed.connect(self._list)
        self._list()

    def loader(self, scene: Scene) -> Callable[[], Given[Any]] | None:
        """What reads the choice, for a worker to call."""
        chosen = self.box.currentData()
        if not self._form.holds(self.wanted.needs):
            return None
        if self.is_of_file:
            return lambda: self.wanted.read(chosen, scene)
        if offer := self._offers().get(chosen):
            return offer.prepare
        if not self.wanted.without:
            raise InputError(f"Choose the {self.wanted.label.lower()} first. {self.wanted.explanation}")
        return None

    def read_then(self, work: Callable[[Given[Any]], T], then: Callable[[T], object]) -> None:
        """Reads the input and does the `work` on a worker, unless the scene is left meanwhile."""
        if (scene := self._session.scene) is None:
            return
        try:
            load = self.loader(scene)
        except InputError as error:
            self._session.failed.emit(str(error))
            return
        if load is None:
            self._session.failed.emit(f"Choose the {self.wanted.label.lower()} first.")
        else:
            self._runner.start(lambda: work(load()), then)

    @property
    def is_lacking(self) -> bool:
        """Whether it is required, and nothing but asking will get it."""
        return not self.wanted.without and self._form.holds(self.wanted.needs) and self._titles.keys() == {NOTHING, ASK}

    def stand_down(self) -> None:
        """Drops a guess, and makes no other. A choice of the analyst's stays."""
        if not self._is_chosen:
            select(self.box, NOTHING)
            self._is_chosen = True

    @property
    def state(self) -> tuple[str, bool]:
        return self.box.currentData(), self._is_chosen

    @property
    def file(self) -> str | None:
        return chosen if (chosen := self.box.currentData()) in self._answers else None

    @property
    def is_of_file(self) -> bool:
        """Whether it names a file of the analyst's, or one that comes with a demo."""
        return self.file is not None or self.box.currentData() in self._samples()

    def restore(self, state: tuple[str, bool] | None) -> None:
        """Lacking a state, or what it names, it takes whatever seems best for the scene."""
        self._list()
        if state and state[0] in self._titles:
            select(self.box, state[0])
            self._is_chosen = state[1]
            return
        self._runner.cancel()
        select(self.box, NOTHING)
        self._is_chosen, self._scene_id = False, None
        self._list()

    def restore_from(self, result: Result) -> None:
        """For a result that was opened with its project, as far as its record tells."""
        step, source = result.origin.step, result.origin.inputs.get(self.wanted.name)
        feed = step.inputs.get(self.wanted.name) if step else None
        self._list()
        if isinstance(feed, FromFiles) and not any(each.joined or each.overrides.given for each in feed.each):
            self._take_files([each.location for each in feed.each])
        elif isinstance(feed, FromFile) and feed.joined:
            self.restore(None)
        elif isinstance(feed, FromFile) and feed.location not in self._titles:
            self.take(feed.location, Path(feed.location).name)
        elif isinstance(feed, FromFile):
            self.restore((feed.location, True))
        elif source is None:
            self.restore((NOTHING, True))
        else:
            # One that would never be guessed, such as the answers in Teach, was the analyst's choice, and stays.
            named = [(key, not it.likely) for key, it in self._offers().items() if source.location.endswith(it.title)]
            named += [(SHOWN, False)] * isinstance(feed, KeptRois)
            self.restore(named[0] if named else None)

    def take_file_of(self, other: "InputChoice") -> None:
        if (location := other.box.currentData()) in other._answers:
            self.take(location, other._answers[location])

    @cached_property
    def _runner(self) -> Runner:
        runner = self._session.runner()
        self._session.scene_changed.connect(runner.cancel)
        return runner

    def _offers(self) -> dict[str, Offer[Any]]:
        scene = self._session.scene
        return self.wanted.offers(Shelf(self._session.project, scene, self._session.picked)) if scene else {}

    def _samples(self) -> dict[str, str]:
        scene = self._session.scene
        sample = demo_inputs(scene).get(self.wanted.name) if scene and not scene.overrides.crop else None
        return {sample: demo_title(sample)} if sample else {}

    def _note_change(self) -> None:
        if (now := self.box.currentData()) not in (ASK, self._held):
            self._held = now
            self.changed.emit()

    def _list(self) -> None:
        offers = self._offers()
        with quietly(self.box):
            has_guessed = self._fill(offers)
            selected, before = self._selected_map(), self._map_id
            self._map_id = selected or before
            if selected and (has_guessed or selected != before) and not self._is_chosen:
                self._follow_result(selected, offers)
        self._note_change()

    def _selected_map(self) -> str | None:
        """Give the id of the selected result, or of the map that it checks."""
        result = self._session.result
        return with_its_checks(result, self._session.project.results_of(result.scene_id))[0].id if result else None

    def _follow_result(self, result_id: str, offers: Mapping[str, Offer[Any]]) -> None:
        """Move a guess that is of another result to this one, if it would serve."""
        guessed = self._session.project.result(_result_in(self.box.currentData()))
        own = [key for key, offer in offers.items() if offer.likely and _result_in(key) == result_id]
        if guessed and own and guessed.id != result_id:
            select(self.box, own[0])

    def _fill(self, offers: Mapping[str, Offer[Any]]) -> bool:
        """List what there is, and tell whether that called for a new guess."""
        samples = self._samples()
        offered = {key: offer.title for key, offer in offers.items()} | samples
        titles = {NOTHING: self.wanted.without or "Choose…", **offered, **self._answers, ASK: self.asking}
        before, moved = self.box.currentData(), self._scene_id != self._session.focus.scene_id
        if titles == self._titles and not moved:
            return False
        likely = [key for key, offer in offers.items() if offer.likely]
        fresh = [key for key in likely if key not in self._titles]
        self._titles, self._scene_id = titles, self._session.focus.scene_id
        fill(self.box, titles)
        lapsed = before not in titles or (moved and before not in self._answers)
        self._is_chosen &= not lapsed
        improved = before == NOTHING or (fresh and (self.wanted.eager or before not in likely))
        if self._is_chosen or not (lapsed or improved):
            return False
        required = not self.wanted.without
        guesses = list(offers) * (required and self.wanted.guessable)
        ranked = [*guesses, *samples, *likely] if required or self.wanted.eager else []
        select(self.box, ranked[-1] if ranked else NOTHING)
        return True

    def _follow_choice(self) -> None:
        if self.box.currentData() == ASK:
            select(self.box, self._held)
            self.ask()
        else:
            self._is_chosen = True

    def ask(self) -> None:
        kinds = {self.wanted.label: self.wanted.patterns}
        if isinstance(self.wanted, DatesInput):
            dialogs.ask_files(self.box.window(), self.wanted.label, kinds, self._take_files)
        else:
            dialogs.ask_file(self.box.window(), self.wanted.label, kinds, self._take_file)

    def _take_files(self, locations: Sequence[str]) -> None:
        self.take(BETWEEN_FILES.join(locations), first_few([Path(each).name for each in locations], 1))

    def _take_file(self, location: str) -> None:
        if isinstance(self.wanted, SpectraInput):
            settle_spectra(self._runner, self.box.window(), location, self.take_if_it_fits)
        else:
            self.take(location, Path(location).name)

    def take_if_it_fits(self, location: str, then: Callable[[], object] = lambda: None) -> None:
        """Read a file on a worker first, so that one which the scene cannot use does not displace another."""

        def take(_: object = None) -> None:
            self.take(location, Path(location).name)
            then()

        # With no file to lose it is taken as it is, since it may be meant for a scene that is opened next.
        if (scene := self._session.scene) is None or self.file is None:
            take()
        else:
            self._runner.start(lambda: self.wanted.read(location, scene), take)

    def take(self, location: str, title: str) -> None:
        self._answers[location] = title
        self._list()
        select(self.box, location)
        self._is_chosen = True


class TiePointChoice(InputChoice):
    asking = "Click one…"

    def __init__(
        self, session: Session, wanted: TiePointInput, form: ParameterForm, others: Mapping[str, InputChoice]
    ) -> None:
        super().__init__(session, wanted, form)
        self._image_choice = lambda: others[wanted.image]
        session.scene_changed.connect(self._forget)

    def _forget(self) -> None:
        self._answers = {}
        self._list()

    def ask(self) -> None:
        def pictures(image: Given[Scene]) -> list[Picture]:
            return [(each.name, picture_of(each), (each.rows, each.cols)) for each in (scene, image.value) if each]

        scene = self._session.scene
        self._image_choice().read_then(pictures, self._show)

    def _show(self, pictures: list[Picture]) -> None:
        dialog = TiePointDialog(self.box.window(), pictures)

        def take() -> None:
            numbers = [number for pixel in dialog.pixels for number in pixel or ()]
            self.take(",".join(map(str, numbers)), "{}, {} is {}, {}".format(*numbers))

        dialog.accepted.connect(take)
        dialogs.show(dialog)


class CheckChoice(InputChoice):
    """Offers only the check of the map that another list names."""

    def __init__(self, session: Session, wanted: CheckInput, form: ParameterForm, maps: InputChoice) -> None:
        self._checks, self._maps = wanted, maps
        super().__init__(session, wanted, form, under=maps)
        maps.changed.connect(self._list)

    def _offers(self) -> dict[str, Offer[Any]]:
        scene = self._session.scene
        return self._checks.offers_for(Shelf(self._session.project, scene), self._maps.state[0]) if scene else {}


def _result_in(key: str) -> str:
    """Give the id in the key of an offer of a result, or of a part of one."""
    return key.partition("/")[0]


def input_choices(session: Session, inputs: tuple[Input[Any], ...], form: ParameterForm) -> dict[str, InputChoice]:
    choices: dict[str, InputChoice] = {}
    # Each new row goes on top, but a check goes under its map.
    for wanted in sorted(inputs, key=lambda each: (isinstance(each, CheckInput), -inputs.index(each))):
        if isinstance(wanted, TiePointInput):
            choices[wanted.name] = TiePointChoice(session, wanted, form, choices)
        elif isinstance(wanted, CheckInput):
            choices[wanted.name] = CheckChoice(session, wanted, form, choices[wanted.of])
        else:
            choices[wanted.name] = InputChoice(session, wanted, form)
    return choices
