"""Lists the endmembers on show, and gives the analyst the last word on them."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Qt

from algorithms.arrays import Floats
from app.engine.catalog import find_tool
from app.engine.inputs.base import Given, Inputs
from app.engine.roi_measures import spectra_in
from app.engine.runs.endmember_edits import shares_of, worst_fitted
from app.engine.runs.execution import execute
from app.engine.runs.meanings import colour_for_name
from app.engine.unassigned_examples import with_unassigned_as_material
from app.gui.analysis import AnalysisController
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.materials.class_areas import mapped_hectares
from app.gui.materials.grouping import Grouping
from app.gui.materials.result_editor import ResultEditor
from app.model.colours import UNASSIGNED_COLOUR
from app.model.endmembers import Endmember, EndmemberSet
from app.model.findings import MAKE_A_CLASS
from app.model.ids_and_names import unused_name
from app.model.result import Result
from app.model.scene import Source
from app.model.share_ranges import Cover, covers_of, hectares_text, share_text
from app.model.suggestions import in_words
from app.model.validations import WHOLE_PIXELS, checked_at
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
        self._picked_colours: set[str] = set()
        """Those that the analyst chose, which a new name leaves alone."""
        session.add_viewer("materials", self)
        self._grouping = grouping = Grouping(session, editor)
        session.endmembers_changed.connect(self._list)
        session.highlight_changed.connect(self._list)
        session.changed.connect(self._list)
        panel.list.hovered.connect(session.highlight)
        session.scene_changed.connect(self._runner.cancel)
        panel.list.itemSelectionChanged.connect(commands.refresh)
        panel.list.renamed.connect(self.rename)
        panel.list.child_renamed.connect(grouping.rename_variant)
        panel.list.colour_wanted.connect(self._recolour)
        panel.list.toggled.connect(self._toggle_lock)

        def one() -> bool:
            return len(self.selected) == 1

        additions = commands.add(
            "Materials",
            Command("add_pixel", "Add the clicked &pixel", self._add_pixel, "Ctrl+D",
                    enabled=lambda: session.picked and editor.can_add),
            Command("add_roi", "Add the selected &ROI's mean", self._add_roi, "Ctrl+Alt+D",
                    enabled=lambda: session.chosen_rois and editor.can_add),
            Command("add_worst", "Add from the &worst-fitted area", self._add_worst, "Ctrl+Shift+D",
                    enabled=lambda: editor.endmembers and not session.passing),
            Command("add_unassigned", "Add the una&ssigned ground", self.add_unassigned,
                    enabled=lambda: editor.current and editor.current.unassigned and not session.passing),
        )  # fmt: skip
        panel.assign.setText(MAKE_A_CLASS)
        panel.assign.clicked.connect(commands["add_unassigned"].trigger)
        edits = commands.add(
            "Materials",
            Command("rename_endmember", "Re&name", panel.list.start_renaming, "F2", "pencil-outline",
                    enabled=lambda: len(self.selected) + len(self._variants) == 1),
            Command("recolour_endmember", "Change the &colour…", lambda: self._recolour(self.selected[0].id),
                    icon="palette-outline", enabled=one),
            Command("lock", "&Lock or unlock", lambda: self._toggle_lock(self.selected[0].id), enabled=one),
            Command("group", "&Group", lambda: grouping.group([each.id for each in self.selected]), "Ctrl+J", "group",
                    "Group the selected materials as variants of one", lambda: len(self.selected) > 1),
            Command("ungroup", "Ungroup the &variants", lambda: grouping.ungroup(self._groups()), "Ctrl+Shift+J",
                    "ungroup", "Make each variant a material of its own", self._groups),
            Command("delete_endmember", "&Delete", self._delete, "Del", "trash-can-outline",
                    "Delete the selected materials", self._can_delete),
            Command("refit", "Refi&t the unlocked", self._refit, "Ctrl+F5", "refresh-auto",
                    "Refit the endmembers that are not locked", self._can_refit),
        )  # fmt: skip
        panel.list.addActions(edits)
        for name in ("rename_endmember", "delete_endmember"):
            commands[name].setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        buttons = ("rename_endmember", "recolour_endmember", "group", "ungroup", "delete_endmember", "refit")
        panel.add_buttons(
            menu_button("plus", "Add a material", additions), *(action_button(commands[name]) for name in buttons)
        )

    def view_state(self) -> dict[str, Any]:
        return {"picked_colours": sorted(self._picked_colours)}

    def restore_view(self, state: dict[str, Any]) -> None:
        self._picked_colours = set(map(str, state["picked_colours"]))

    @property
    def selected(self) -> list[Endmember]:
        ids = self._panel.list.selected_ids
        return [member for member in self._editor.endmembers or () if member.id in ids]

    @property
    def _variants(self) -> list[tuple[Endmember, Endmember]]:
        """Those that are selected, each after its material."""
        keys, members = self._panel.list.selected_children, self._editor.endmembers or ()
        return [(member, each) for member in members for each in member.variants if (member.id, each.id) in keys]

    def add(self, name: str, spectrum: Floats) -> None:
        if np.isfinite(spectrum).any():
            self._editor.change(f"Add {name}", lambda members: members.added(name, spectrum))
        else:
            self._session.failed.emit(f"{name} has no data, so it cannot be a material.")

    def add_unassigned(self) -> None:
        scene, result = self._session.scene, self._session.result

        def add(members: EndmemberSet) -> None:
            if self._editor.current is result:
                self._editor.change("Add the unassigned ground", lambda _: members)

        if scene and result and result.unassigned:
            self._runner.start(lambda: with_unassigned_as_material(result, scene), add)

    def rename(self, member_id: int, name: str) -> None:
        member = self._member(member_id)
        others = {each.name: each for each in self._editor.endmembers or () if each.id != member_id}

        def keep_apart() -> None:
            changes = {"name": unused_name(name, set(others))}
            if member and member.colour not in self._picked_colours:
                changes["colour"] = colour_for_name(name, member, [each.colour for each in others.values()])
            self._editor.relabel("Rename the material", member_id, **changes)

        if member and name in others and member.region == others[name].region:
            self._grouping.offer(self._panel.window(), member, others[name], keep_apart)
        else:
            keep_apart()

    def _member(self, member_id: int) -> Endmember | None:
        return next((member for member in self._editor.endmembers or () if member.id == member_id), None)

    def _list(self) -> None:
        members, result = self._session.endmembers, self._session.result
        shares = shares_of(result, members) if result and members else {}
        check = self._session.check
        covers = covers_of(result, check) if result and shares else []
        by_id = dict(zip(shares, covers, strict=False))
        highlighted, scene = self._session.highlighted, self._session.scene
        hectares = mapped_hectares(result, check, scene) if result and shares and scene else None
        suggestions, items = result.suggestions if result and shares else {}, []
        for member, shown in zip(members or (), self._session.shown_endmembers or (), strict=True):
            item = _listed(shown, cover := by_id.get(member.id), hectares, highlighted)
            suggested, is_guess = suggestions.get(member.id), shown.name != member.name
            remark = f"{member.name}, until you name it. " * is_guess + (in_words(suggested) if suggested else "")
            if cover and check:
                remark = f"{cover.standing.capitalize()}. It is mapped as {share_text(cover.mapped)}. {remark}"
            is_faint = is_guess and suggested is not None and suggested["confidence"] == "low"
            items.append(replace(item, is_guess=is_guess, is_faint=is_faint, remark=remark))
        self._panel.show_items(items)
        rest = [
            f"{each.name}: {share_text(each.share)}" + f", {hectares_text(each.share, hectares)} ha" * bool(hectares)
            for each in covers[len(shares) :]
        ]
        self._panel.show_unassigned("".join(rest), UNASSIGNED_COLOUR)
        self._panel.assign.setVisible(bool(result and result.unassigned))
        self._panel.show_standing(_standing(covers[: len(shares)], check))

    def _recolour(self, member_id: int) -> None:
        def take(colour: str) -> None:
            self._picked_colours.add(colour)
            self._editor.relabel("Recolour the material", member_id, colour=colour)

        if member := self._member(member_id):
            dialogs.ask_colour(self._panel.window(), member.colour, take)

    def _toggle_lock(self, member_id: int) -> None:
        if member := self._member(member_id):
            self._editor.relabel(
                f"{'Unlock' if member.locked else 'Lock'} {member.name}", member_id, locked=not member.locked
            )

    def _delete(self) -> None:
        doomed = self._doomed()
        names = [member.name for member in self.selected]
        names += [f"{each.name} of {member.name}" for member, each in self._variants if member not in self.selected]
        self._editor.change(f"Delete {', '.join(names)}", lambda members: members.without_variants(doomed))

    def _doomed(self) -> set[tuple[int, int]]:
        whole = [(member, each) for member in self.selected for each in member.forms]
        return {(member.id, each.id) for member, each in whole + self._variants}

    def _can_delete(self) -> bool:
        members = self._editor.endmembers
        return members is not None and 0 < len(self._doomed()) < len(members.owners)

    def _groups(self) -> list[Endmember]:
        """The materials with variants that are selected, or one of whose variants is."""
        touched = (*self.selected, *(member for member, _ in self._variants))
        return [member for member in dict.fromkeys(touched) if member.variants]

    def _add_pixel(self) -> None:
        scene, pixel = self._session.scene, self._session.picked
        if scene and pixel:
            self._runner.start(lambda: (*pixel, scene.good_spectrum(*pixel)), self._add_found)

    def _add_roi(self) -> None:
        scene, roi = self._session.scene, self._session.chosen_rois[0]
        if scene:
            self._runner.start(lambda: spectra_in(roi, scene), lambda found: self.add(roi.name, found.mean))

    def _add_worst(self) -> None:
        scene, result = self._session.scene, self._session.result
        if scene and result:
            self._runner.start(lambda: worst_fitted(result, scene), self._add_found)

    def _add_found(self, found: tuple[int, int, Floats]) -> None:
        row, col, spectrum = found
        self._session.pick(row, col)
        self.add(f"Row {row}, col {col}", spectrum)

    def _can_refit(self) -> bool:
        members = self._editor.endmembers
        return members is not None and len(members.owners) > 1 and not all(member.locked for member in members)

    def _refit(self) -> None:
        scene, result = self._session.scene, self._editor.current
        if scene and result and result.endmembers:
            inputs = Inputs(scene, {"endmembers": Given(result.endmembers, Source(f"{scene.name}: {result.title}"))})
            locked = ", ".join(str(place) for place, member in enumerate(result.endmembers, 1) if member.locked)
            tool, settings = find_tool("refit"), {"unmixing": result.unmixing_choice, "locked": locked}
            self._analysis.run_work(lambda: execute(tool, inputs, tool.settle(settings)))


def _standing(covers: list[Cover], check: Result | None) -> str:
    if not (covers and check):
        return "These figures are unchecked." * bool(covers)
    unchecked = ", ".join(each.name for each in covers if not each.is_checked)
    limit = f", but for {unchecked}" if unchecked else ", as whole pixels" if check.figures[WHOLE_PIXELS] else ""
    return f"{checked_at(check)}{limit}."


def _listed(member: Endmember, cover: Cover | None, hectares: float | None, highlighted: int | None) -> Listed:
    figures = (share_text(cover.share), cover.range_text, hectares_text(cover.share, hectares)) if cover else ("",) * 3
    variants = tuple((each.id, each.name) for each in member.variants)
    return Listed(member.id, member.name, member.colour, member.locked, figures, member.id == highlighted, variants)
