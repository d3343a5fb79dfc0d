"""Lists the scene's ROIs, measures them, and edits them as wholes."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal

from app.engine.ambiguities import Question, which_field
from app.engine.roi_measures import Measured, area_text, classes_in, measure_rois
from app.formats.rois.opening_and_saving import EXPORT_KINDS, IMPORT_PATTERNS, read_rois, save_rois
from app.formats.rois.sorting import ReadRois
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.questions import ask_about
from app.gui.base.saved_files import announce_saved
from app.gui.base.session import Session
from app.model.ids_and_names import unused_name
from app.model.result import Result
from app.model.roi import Operation, Roi, names_of
from app.model.scene import Scene
from widgets.parts.controls import action_button, menu_button
from widgets.parts.lists.item_list import Listed
from widgets.views.rois.roi_panel import RoiPanel

COMBINATIONS: dict[Operation, str] = {
    "add": "&Unite",
    "subtract": "&Subtract the others from the first",
    "intersect": "&Intersect",
}


class RoiListController(QObject):
    measured_changed = Signal()

    def __init__(self, session: Session, panel: RoiPanel, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._panel = session, panel
        self._measurer, self._importer, self._exporter = session.runner(), session.runner(), session.runner()
        self.measured: list[Measured] = []
        self._measured_for: tuple[Scene | None, Result | None, Result | None, tuple[Roi, ...]] = (None, None, None, ())
        session.changed.connect(self._refresh)
        session.selection_changed.connect(self._follow_selection)
        session.scene_changed.connect(self._importer.cancel)
        panel.list.itemSelectionChanged.connect(self._select)
        panel.list.renamed.connect(self.rename)
        panel.list.colour_wanted.connect(self._recolour)
        panel.list.toggled.connect(self._toggle)

        def chosen() -> int:
            return len(session.chosen_rois)

        edits = commands.add(
            "ROIs",
            Command("rename_roi", "Re&name", panel.list.start_renaming, "F2", "pencil-outline",
                    enabled=lambda: chosen() == 1),
            Command("recolour_roi", "Change the &colour…", lambda: self._recolour(session.chosen_rois[0].id),
                    icon="palette-outline", enabled=lambda: chosen() == 1),
            Command("delete_roi", "&Delete", self._delete, "Del", "trash-can-outline",
                    "Delete the selected ROIs", chosen),
        )  # fmt: skip
        combinations = commands.add(
            "ROIs",
            *(
                Command(f"{operation}_rois", title, partial(self._combine, operation), enabled=lambda: chosen() > 1)
                for operation, title in COMBINATIONS.items()
            ),
        )
        commands.add(
            "ROIs",
            Command("import_rois", "I&mport…", self._import, "Ctrl+I", "import", "Import ROIs", lambda: session.scene),
            Command("add_districts", "Add districts…", partial(self._import, as_districts=True), "", "import",
                    "Add polygons whose cover is to be measured", lambda: session.scene),
            Command("export_rois", "E&xport…", self._export, "", "export", "Export the ROIs", lambda: session.rois),
        )  # fmt: skip
        panel.list.addActions([*edits, *combinations])
        for name in ("rename_roi", "delete_roi"):
            commands[name].setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        panel.add_buttons(
            *map(action_button, edits),
            menu_button("set-center", "Combine the selected ROIs", combinations),
            *(action_button(commands[name]) for name in ("import_rois", "export_rois")),
        )

    def import_file(self, location: str, *, is_settled: bool = False, as_districts: bool = False) -> None:
        session, scene, beside = self._session, self._session.scene, self._session.rois

        def read(scene: Scene) -> ReadRois | Question:
            found = read_rois(location, scene, beside)
            return (None if is_settled else which_field(location, found, scene)) or found

        def add(found: ReadRois | Question) -> None:
            if isinstance(found, Question):
                again = partial(self.import_file, is_settled=True, as_districts=as_districts)
                ask_about(self._panel.window(), found, lambda chosen: again(chosen.location))
                return
            rois = [each.relabelled(is_district=True) for each in found.rois] if as_districts else found.rois
            session.commit(f"Import {Path(location).name}", session.project.with_rois(*rois))
            session.said.emit(" ".join(each.text for each in found.notices), None)

        if scene:
            self._importer.start(lambda: read(scene), add)
        else:
            session.failed.emit("Open a cube first, and then its ROIs.")

    def _refresh(self) -> None:
        scene, result, rois = self._session.scene, self._session.result, self._session.rois
        result, check = result if result and classes_in(result) else None, self._session.check
        if (scene, result, check, rois) == self._measured_for:
            return
        # What was measured still holds for an ROI that has only been renamed, recoloured or hidden.
        is_same_map = self._measured_for[:3] == (scene, result, check)
        known = {id(each.roi.parts): each for each in self.measured if is_same_map}
        self._measured_for = (scene, result, check, rois)
        kept = {roi.id: replace(known[id(roi.parts)], roi=roi) for roi in rois if id(roi.parts) in known}
        new = [roi for roi in rois if roi.id not in kept]

        def show(fresh: list[Measured]) -> None:
            every = kept | {each.roi.id: each for each in fresh}
            self._show([every[roi.id] for roi in rois if roi.id in every])

        self._measurer.cancel()
        if self._panel.listed or rois:
            show([])
        if scene and new:
            self._measurer.start(lambda: measure_rois(new, scene, result, check, with_spectra=True), show)

    def _show(self, measured: list[Measured]) -> None:
        self.measured = measured
        areas = {each.roi.id: area_text(each.area_m2) for each in measured}
        pixels = {each.roi.id: each.pixels for each in measured}
        self._panel.show_items(
            [
                Listed(
                    roi.id,
                    roi.name,
                    roi.colour,
                    roi.visible,
                    (f"{pixels.get(roi.id, roi.pixel_count):,}", areas.get(roi.id, "")),
                )
                for roi in self._session.rois
            ]
        )
        self._follow_selection()
        self.measured_changed.emit()

    @property
    def measured_result(self) -> Result | None:
        """That whose cover the ROIs were measured for."""
        return self._measured_for[1]

    def _select(self) -> None:
        self._session.select_rois(*map(str, self._panel.list.selected_ids))

    def _follow_selection(self) -> None:
        self._panel.list.select(self._session.selected_rois)

    def _change(self, description: str, roi_id: str, **changes: object) -> None:
        for roi in self._session.rois:
            if roi.id == roi_id:
                self._session.commit(
                    description.format(roi.name), self._session.project.with_rois(roi.relabelled(**changes))
                )

    def rename(self, roi_id: str, name: str) -> None:
        self._change(
            "Rename {}", roi_id, name=unused_name(name, {roi.name for roi in self._session.rois if roi.id != roi_id})
        )

    def _recolour(self, roi_id: str) -> None:
        current = next(roi.colour for roi in self._session.rois if roi.id == roi_id)
        dialogs.ask_colour(
            self._panel.window(), current, lambda colour: self._change("Recolour {}", roi_id, colour=colour)
        )

    def _toggle(self, roi_id: str) -> None:
        visible = next(roi.visible for roi in self._session.rois if roi.id == roi_id)
        self._change("Hide {}" if visible else "Show {}", roi_id, visible=not visible)

    def _delete(self) -> None:
        chosen = self._session.chosen_rois
        self._session.commit(
            f"Delete {names_of(chosen)}",
            self._session.project.without(*(roi.id for roi in chosen)),
        )

    def _combine(self, operation: Operation) -> None:
        """The first takes the result, and the others stay as they are."""
        first, *others = self._session.chosen_rois
        for other in others:
            first = first.combined(operation, other.pixels)
        self._session.commit(f"Combine ROIs into {first.name}", self._session.project.with_rois(first))
        self._session.select_rois(first.id)

    def _import(self, *, as_districts: bool = False) -> None:
        title, take = (
            "Add districts" if as_districts else "Import ROIs",
            partial(self.import_file, as_districts=as_districts),
        )
        dialogs.ask_file(self._panel.window(), title, {"ROIs and masks": IMPORT_PATTERNS}, take)

    def _export(self) -> None:
        scene, rois = self._session.scene, self._session.rois
        assert scene is not None

        def save(path: str) -> None:
            announce = partial(announce_saved, self._session, path)
            self._exporter.start(lambda: save_rois(Path(path), rois, scene), announce, interrupt=False)

        dialogs.ask_save_file(self._panel.window(), "Export the ROIs", EXPORT_KINDS, "rois", save, self._session.scene)
