"""Lists the endmembers on show, and gives the analyst the last word on them."""

import numpy as np
from PySide6.QtCore import QObject, Qt

from algorithms.arrays import Floats
from app.engine.catalog import find_tool
from app.engine.inputs.base import Given, Inputs
from app.engine.roi_measures import measure_roi
from app.engine.runs.endmember_edits import shares_of, worst_fitted
from app.engine.runs.execution import execute
from app.gui.analysis import AnalysisController
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.materials.result_editor import ResultEditor
from app.model.endmembers import Endmember
from app.model.ids_and_names import unused_name
from app.model.scene import Source
from widgets.parts.controls import action_button, menu_button
from widgets.parts.lists.item_list import Listed
from widgets.views.materials.endmembers_panel import EndmembersPanel


class EndmembersController(QObject):
    def __init__(
        self,
        session: Session,
        panel: EndmembersPanel,
        editor: ResultEditor,
        analysis: AnalysisController,
        commands: Commands,
    ) -> None:
        super().__init__(session)
        self._session, self._panel, self._editor, self._analysis = session, panel, editor, analysis
        self._runner = session.runner()
        session.endmembers_changed.connect(self._list)
        session.highlight_changed.connect(self._list)
        panel.list.hovered.connect(session.highlight)
        session.scene_changed.connect(self._runner.cancel)
        panel.list.itemSelectionChanged.connect(commands.refresh)
        panel.list.renamed.connect(self.rename)
        panel.list.colour_wanted.connect(self._recolour)
        panel.list.toggled.connect(self._toggle_lock)

        def one() -> bool:
            return len(self.selected) == 1

        additions = commands.add(
            "Endmembers",
            Command("add_pixel", "Add the clicked &pixel", self._add_pixel, "Ctrl+D",
                    enabled=lambda: session.picked and editor.can_add),
            Command("add_roi", "Add the selected &ROI's mean", self._add_roi, "Ctrl+Alt+D",
                    enabled=lambda: session.chosen_rois and editor.can_add),
            Command("add_worst", "Add from the &worst-fitted area", self._add_worst, "Ctrl+Shift+D",
                    enabled=lambda: editor.endmembers and not session.passing),
        )  # fmt: skip
        edits = commands.add(
            "Endmembers",
            Command("rename_endmember", "Re&name", panel.list.start_renaming, "F2", "pencil-outline", enabled=one),
            Command("recolour_endmember", "Change the &colour…", lambda: self._recolour(self.selected[0].id),
                    icon="palette-outline", enabled=one),
            Command("lock", "&Lock or unlock", lambda: self._toggle_lock(self.selected[0].id), enabled=one),
            Command("merge", "&Merge", self._merge, "Ctrl+M", "call-merge",
                    "Merge the selected endmembers into one", lambda: len(self.selected) > 1),
            Command("delete_endmember", "&Delete", self._delete, "Del", "trash-can-outline",
                    "Delete the selected endmembers", lambda: 0 < len(self.selected) < len(editor.endmembers or ())),
            Command("refit", "Refi&t the unlocked", self._refit, "Ctrl+F5", "refresh-auto",
                    "Let SPICE refit the endmembers that are not locked", self._can_refit),
        )  # fmt: skip
        panel.list.addActions(edits)
        for name in ("rename_endmember", "delete_endmember"):
            commands[name].setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        buttons = ("rename_endmember", "recolour_endmember", "merge", "delete_endmember", "refit")
        panel.add_buttons(
            menu_button("plus", "Add an endmember", additions), *(action_button(commands[name]) for name in buttons)
        )

    @property
    def selected(self) -> list[Endmember]:
        ids = self._panel.list.selected_ids
        return [member for member in self._editor.endmembers or () if member.id in ids]

    def add(self, name: str, spectrum: Floats) -> None:
        if np.isfinite(spectrum).any():
            self._editor.change(f"Add {name}", lambda members: members.added(name, spectrum))
        else:
            self._session.failed.emit(f"{name} has no data, so it cannot be an endmember.")

    def rename(self, member_id: int, name: str) -> None:
        others = {member.name for member in self._editor.endmembers or () if member.id != member_id}
        self._editor.relabel("Rename the endmember", member_id, name=unused_name(name, others))

    def _member(self, member_id: int) -> Endmember | None:
        return next((member for member in self._editor.endmembers or () if member.id == member_id), None)

    def _list(self) -> None:
        members, result = self._session.endmembers, self._session.result
        shares = shares_of(result, members) if result and members else {}
        self._panel.show_items(
            [_listed(member, shares.get(member.id), self._session.highlighted) for member in members or ()]
        )

    def _recolour(self, member_id: int) -> None:
        if member := self._member(member_id):
            dialogs.ask_colour(
                self._panel.window(),
                member.colour,
                lambda colour: self._editor.relabel("Recolour the endmember", member_id, colour=colour),
            )

    def _toggle_lock(self, member_id: int) -> None:
        if member := self._member(member_id):
            self._editor.relabel(
                f"{'Unlock' if member.locked else 'Lock'} {member.name}", member_id, locked=not member.locked
            )

    def _delete(self) -> None:
        doomed = {member.id: member.name for member in self.selected}
        self._editor.change(f"Delete {', '.join(doomed.values())}", lambda members: members.without(doomed))

    def _merge(self) -> None:
        result, chosen = self._session.result, self.selected
        known = shares_of(result, result.endmembers) if result and result.endmembers else {}
        shares = {member.id: known.get(member.id, 0.0) for member in chosen}
        self._editor.change(
            f"Merge {', '.join(member.name for member in chosen)}", lambda members: members.merged(shares)
        )

    def _add_pixel(self) -> None:
        scene, pixel = self._session.scene, self._session.picked
        if scene and pixel:
            self._runner.start(lambda: (*pixel, scene.good_spectrum(*pixel)), self._add_found)

    def _add_roi(self) -> None:
        scene, roi = self._session.scene, self._session.chosen_rois[0]
        if scene:
            self._runner.start(lambda: measure_roi(roi, scene, None), lambda found: self.add(roi.name, found.mean))

    def _add_worst(self) -> None:
        scene, result = self._session.scene, self._session.result
        if scene and result:
            self._runner.start(lambda: worst_fitted(result, scene), self._add_found)

    def _add_found(self, found: tuple[int, int, Floats]) -> None:
        row, col, spectrum = found
        self._session.pick(row, col)
        self.add(f"Row {row}, col {col}", spectrum)

    def _can_refit(self) -> bool:
        members = list(self._editor.endmembers or ())
        return len(members) > 1 and not all(member.locked for member in members)

    def _refit(self) -> None:
        scene, result = self._session.scene, self._editor.current
        if scene and result and result.endmembers:
            inputs = Inputs(scene, {"endmembers": Given(result.endmembers, Source(f"{scene.name}: {result.title}"))})
            locked = ", ".join(str(place) for place, member in enumerate(result.endmembers, 1) if member.locked)
            tool, settings = find_tool("refit"), {"unmixing": result.unmixing, "locked": locked}
            self._analysis.run_work(lambda: execute(tool, inputs, tool.settle(settings)))


def _listed(member: Endmember, share: float | None, highlighted: int | None) -> Listed:
    figures = ("" if share is None else f"{share:.1%}", "" if member.agreement is None else f"{member.agreement:.0%}")
    return Listed(member.id, member.name, member.colour, member.locked, figures, member.id == highlighted)
