"""Compares results with each other or with a reference, and builds a set from the best of each."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from algorithms.arrays import unit_length
from algorithms.transforms.stretch import to_levels
from app.engine.catalog import all_tools, tool_shown_for
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.runs.endmember_edits import remapped
from app.engine.runs.execution import execute
from app.engine.sampling import overview_grid
from app.engine.settings import resolve, settings_of
from app.engine.work import Update
from app.formats.spectra.opening import SPECTRA_PATTERNS
from app.formats.spectra.reference_endmembers import open_reference
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.model.bands import band_axis, drawing_order, for_drawing
from app.model.colours import colour_for
from app.model.endmembers import EndmemberSet
from app.model.result import Origin, Result
from app.model.unmixing_names import UNMIXING_LABELS
from app.tools.materials import MOST_COUNT, Comparison, Entrant, compare
from widgets.parts.controls import select
from widgets.parts.image.tile_grid import Tile
from widgets.parts.spectra.traces_item import Trace
from widgets.views.materials.compare_results_dialog import CompareDialog

PIXELS_IN_A_TILE = 90_000
MOST_DIFFERENCE = 0.5
CITED = r"[A-Z][\w-]+(?: and [A-Z][\w-]+| et al\.)? (?:19|20)\d\d"


class CompareController(QObject):
    def __init__(self, session: Session, window: QWidget, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._runner, self._comparer = session.runner(shows_progress=True), session.runner()
        self._runner.news.connect(self._show_progress)
        self._runner.ended.connect(self._run_next)
        self._runner.failed.connect(self._say)
        self._comparer.failed.connect(self._say)
        self.dialog: CompareDialog | None = None
        self._reference: Entrant | None = None
        self._comparison: Comparison | None = None
        self._listed: object = None
        self._queue: list[str] = []
        self._running = ""
        self._settings: dict[str, Any] = {}
        self._chosen: dict[int, int] = {}
        """For each material, the entrant whose endmember the analyst prefers."""
        tip = "Compare the materials of several methods"
        commands.add(
            "Analysis",
            Command("compare", "&Compare results…", self._show, "Ctrl+K", "scale-balance", tip, lambda: session.scene),
        )
        session.changed.connect(self._list)
        session.scene_changed.connect(self._forget)

    def _show(self) -> None:
        if self.dialog is None:
            self.dialog = dialog = CompareDialog(self._window, MOST_COUNT, UNMIXING_LABELS)
            finders = list(filter(_finds_any_count, all_tools().values()))
            unticked = [tool.name for tool in finders if not tool.is_second_opinion]
            dialog.methods.set_titles({tool.name: tool.title for tool in finders}, unticked)
            dialog.differences.colour_map = "CET-D1"
            dialog.run.clicked.connect(self._run_ticked)
            kinds = {"References": f"*.mat {SPECTRA_PATTERNS}"}
            dialog.reference.clicked.connect(
                lambda: dialogs.ask_file(dialog, "Load a reference", kinds, self._load_reference)
            )
            dialog.results.itemChanged.connect(self._compare)
            dialog.angles.selectionModel().currentRowChanged.connect(self._show_material)
            dialog.planes.chosen.connect(self._choose)
            dialog.build.clicked.connect(self._build)
            dialog.export.clicked.connect(self._export)
            dialog.finished.connect(self._stop)
        if not self.dialog.isVisible():
            self._suggest_count()
        self.dialog.show()
        self.dialog.raise_()
        self._list()

    def _suggest_count(self) -> None:
        """That of the reference, or of the selected result if its materials make one mixture."""
        model = self._reference or self._session.result
        members = model.endmembers if model else None
        if self.dialog:
            self.dialog.count.setValue(len(members) if members and not members.regions else 1)
            result = self._session.result
            select(self.dialog.unmixing, result.unmixing_choice if result and result.endmembers else "auto")

    def _say(self, text: str) -> None:
        if self.dialog:
            self.dialog.message.setText(text)

    def _show_progress(self, updates: list[Update]) -> None:
        self._say(f"{self._running}: {updates[-1].stage}…")

    def _forget(self) -> None:
        self._reference, self._listed = None, None
        self._stop()
        self._suggest_count()

    def _stop(self) -> None:
        self._queue = []
        self._runner.cancel()
        self._say("")

    def _list(self) -> None:
        results = [each for each in self._session.project.results_of(self._session.focus.scene_id) if each.endmembers]
        if self.dialog and self.dialog.isVisible() and results != self._listed:
            self._listed = results
            self.dialog.results.set_titles({result.id: result.title for result in results})
            self._compare()

    def _run_ticked(self) -> None:
        assert self.dialog is not None
        count, choice = self.dialog.count.value(), self.dialog.unmixing.currentData()
        self._queue, self._settings = (
            self.dialog.methods.ticked,
            {"count": count if count > 1 else "auto", "unmixing": choice},
        )
        self._run_next()

    def _run_next(self) -> None:
        """All take the same count and unmixing, so that like is compared with like."""
        scene, given = self._session.scene, self._settings
        if self._runner.busy or not self._queue or scene is None:
            return
        tool = all_tools()[self._queue.pop(0)]
        self._running = tool.title
        self._runner.start(lambda: execute(tool, Inputs(scene), resolve(tool.parameters, given)), self._add)

    def _add(self, result: Result) -> None:
        project = self._session.project
        result = replace(result, title=project.unused_title(result.title, result.scene_id))
        self._say("")
        self._session.commit(f"Run {result.title}", project.with_result(result), Focus(result.scene_id, result.id))

    def _load_reference(self, location: str) -> None:
        scene = self._session.scene

        def take(reference: Entrant) -> None:
            self._reference = reference
            self._suggest_count()
            self._compare()

        if scene:
            self._comparer.start(lambda: Entrant("Reference", *open_reference(location, scene)), take)

    def _compare(self) -> None:
        assert self.dialog is not None
        results = (self._session.project.result(key) for key in self.dialog.results.ticked)
        entrants = ([self._reference] if self._reference else []) + [Entrant.of(result) for result in results if result]
        self._comparer.cancel()
        if len(entrants) < 2:
            self._show_comparison(None)
        else:
            self._comparer.start(lambda: compare(entrants), self._show_comparison)

    def _show_comparison(self, comparison: Comparison | None) -> None:
        dialog, self._comparison, self._chosen = self.dialog, comparison, {}
        assert dialog is not None
        dialog.body.set_filled(comparison is not None)
        dialog.build.setEnabled(comparison is not None)
        dialog.export.setEnabled(comparison is not None)
        if comparison:
            dialog.summary.show_rows(comparison.summary.headings, comparison.summary.text_rows)
            dialog.angles.show_rows(comparison.angles.headings, comparison.angles.text_rows)
            dialog.angles.selectRow(0)

    def _choice_for(self, material: int) -> int:
        """The analyst's, or else the result nearest to the reference, or else the first."""
        assert self._comparison is not None
        angles = [matching.angles[material] for matching in self._comparison.matchings]
        return self._chosen.get(material, 1 + int(np.argmin(angles[1:])) if self._reference else 0)

    def _choose(self, entrant: int) -> None:
        assert self.dialog is not None
        if entrant or not self._reference:
            self._chosen[self.dialog.angles.currentIndex().row()] = entrant
            self._show_material()

    def _show_material(self) -> None:
        dialog, comparison, scene = self.dialog, self._comparison, self._session.scene
        if (
            dialog is None
            or comparison is None
            or scene is None
            or (material := dialog.angles.currentIndex().row()) < 0
        ):
            return
        (axis, label), order, grid = band_axis(scene), drawing_order(scene), overview_grid(scene, PIXELS_IN_A_TILE)
        traces, planes = [], {}
        for at, (entrant, matching) in enumerate(zip(comparison.entrants, comparison.matchings, strict=True)):
            spectrum = entrant.endmembers.spectra[matching.partners[material]]
            shape = np.where(
                np.isnan(spectrum), np.nan, unit_length(np.nan_to_num(spectrum)) * np.sqrt(np.isfinite(spectrum).sum())
            )
            traces.append(Trace(at, entrant.title, for_drawing(shape, order), colour_for(at), 1.5))
            if entrant.fractions is not None:
                planes[at] = np.array(entrant.fractions[matching.partners[material]][grid], np.float32)
        dialog.plot.show_curves(for_drawing(axis, order), label, "Normalised", traces)
        first = next(iter(planes.values()))
        dialog.planes.highlighted = self._choice_for(material)
        for view, images, knots in (
            (dialog.planes, planes, (0, 1)),
            (
                dialog.differences,
                {at: plane - first for at, plane in planes.items()},
                (-MOST_DIFFERENCE, MOST_DIFFERENCE),
            ),
        ):
            view.set_tiles(
                [
                    Tile(at, traces[at].name, colour_for(at), to_levels(image, np.array(knots)))
                    for at, image in images.items()
                ]
            )

    def _export(self) -> None:
        assert self.dialog is not None and self._comparison is not None
        summary, angles = self._comparison.summary, self._comparison.angles
        save = self._session.table_saver([summary.headings, *summary.rows, (), angles.headings, *angles.rows])
        dialogs.ask_save_file(
            self.dialog, "Export the tables", {"CSV": "*.csv"}, "comparison.csv", save, self._session.scene
        )

    def _source_of(self, entrant: Entrant) -> str:
        """So that a report can cite the method."""
        results = self._session.project.results_of(self._session.focus.scene_id)
        tool = next((tool_shown_for(each.origin) for each in results if each.title == entrant.title), None)
        return f" ({'; '.join(works)})" if tool and (works := re.findall(CITED, tool.described({}))) else ""

    def _build(self) -> None:
        comparison, scene, current = self._comparison, self._session.scene, self._session.result
        assert comparison is not None and scene is not None
        members, edits = [], []
        for material, named in enumerate(comparison.entrants[0].endmembers):
            choice = self._choice_for(material)
            entrant = comparison.entrants[choice]
            taken = entrant.endmembers.members[comparison.matchings[choice].partners[material]]
            members.append(replace(taken, id=named.id, name=named.name, colour=named.colour, region=None))
            edits.append(f"Take {named.name} from {entrant.title}{self._source_of(entrant)}")
        mode = current.unmixing if current else "fcls"
        origin = Origin("unmix", {"unmixing": mode}, edits=tuple(edits))
        built = Result(
            endmembers=EndmemberSet(tuple(members)).with_unique_ids(),
            unmixing=mode,
            title="Best of several",
            scene_id=scene.id,
            origin=origin,
        )
        self._running, self._queue = built.title, []
        self._runner.start(lambda: remapped(built, scene), self._add)


def _finds_any_count(tool: Tool[Any]) -> bool:
    return any(each.name == "count" and each.allows_auto for each in settings_of(tool.parameters))
