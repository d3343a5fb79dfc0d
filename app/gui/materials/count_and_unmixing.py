"""Moves the current result along its counts of materials and of bands, and among the kinds of unmixing."""

from collections.abc import Callable
from functools import partial
from typing import get_args

from PySide6.QtCore import QObject, QTimer

from algorithms.unmixing.choice import UnmixingChoice
from app.engine.runs.endmember_edits import at_band_count, at_count, with_unmixing
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.materials.result_editor import ResultEditor
from app.model.overridden_scene import with_bands_marked
from app.model.result import Result
from app.model.unmixing_names import METHOD, UNMIXING_LABELS
from widgets.views.materials.count_panel import CountPanel

REFRESH_DELAY_MS = 20
ADVICE = "Brightness varies a lot within materials, as under shade or on slopes."


class CountController(QObject):
    def __init__(self, session: Session, panel: CountPanel, editor: ResultEditor, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._panel, self._editor = session, panel, editor
        panel.materials.chosen.connect(self._choose)
        panel.bands.chosen.connect(self._choose_bands)
        panel.accept_advice.clicked.connect(self._take_advice)
        # A moment later than the other views, so that a run's end is not all drawn in one long stall.
        soon = QTimer(self, interval=REFRESH_DELAY_MS, singleShot=True)
        soon.timeout.connect(self._refresh)
        session.changed.connect(soon.start)
        session.endmembers_changed.connect(soon.start)
        commands.add(
            "Materials",
            Command("fewer", "One &fewer", lambda: self._nudge(-1), "[", enabled=self._has_path),
            Command("more", "One m&ore", lambda: self._nudge(1), "]", enabled=self._has_path),
        )
        commands.add(
            "Materials",
            Command("keep_bands", "Use only the &kept bands", self._keep_bands,
                    tip="Mark the bands that B-SPICE dropped as bad", enabled=self._dropped_bands),
        )  # fmt: skip
        modes = [
            Command(
                f"unmix_{mode}",
                UNMIXING_LABELS[mode],
                partial(self._unmix_as, mode),
                enabled=lambda: editor.endmembers and editor.current and METHOD not in editor.current.figures,
                checked=partial(self._is_unmixed_as, mode),
            )
            for mode in get_args(UnmixingChoice)
        ]
        commands.add("Materials", *modes, submenu="&Unmixing")

    def _has_path(self) -> bool:
        return bool(self._editor.current and self._editor.current.path)

    def _is_unmixed_as(self, mode: UnmixingChoice) -> bool:
        result = self._session.result
        return result is not None and METHOD not in result.figures and result.unmixing_choice == mode

    def _nudge(self, step: int) -> None:
        slider = self._panel.materials.slider
        slider.setValue(slider.value() + step)

    def _choose(self, count: int) -> None:
        result = self._editor.current or self._session.result
        if result and result.path and not self._session.searching:
            moved = at_count(result, count)
            loses_edits = len(moved.origin.edits) < len(result.origin.edits)
            if loses_edits:
                self._session.said.emit(
                    "Each count starts from the search's own endmembers. Undo brings your edits back.", None
                )
            self._editor.remap("Change the count", moved, continues=not loses_edits)

    def _choose_bands(self, size: int) -> None:
        if (result := self._editor.current) and result.band_path:
            self._editor.remap("Change the number of bands", at_band_count(result, size), continues=True)

    def _unmix_as(self, mode: UnmixingChoice, *_: object) -> None:
        if result := self._editor.current:
            self._editor.remap("Change the unmixing", with_unmixing(result, mode))

    def _refresh(self) -> None:
        result = None if self._session.searching else self._editor.current or self._session.result
        self._show_counts(result)
        self._show_bands(result)
        self._panel.show_unmixing(result.why_unmixed_so if result else "")
        self._panel.show_advice(*self._advice()[:2])

    def _show_counts(self, result: Result | None) -> None:
        view = self._panel.materials
        if not (result and result.path and result.endmembers):
            view.hide()
            return
        if result.path.residuals:
            view.show_path(result.path.residuals, result.path.automatic_count)
        shown, on_path = len(result.endmembers), result.count_on_path
        view.show_stop(on_path, f"Materials: {shown}" + " (edited)" * (shown != on_path), result.path.reason)

    def _show_bands(self, result: Result | None) -> None:
        view, scene, path = self._panel.bands, self._session.scene, result.band_path if result else None
        # Once ranked bands are marked bad, the slider could no longer bring them back.
        if not (result and result.endmembers and path and scene) or scene.bad_bands & set(path.ranking.order.tolist()):
            view.hide()
            return
        size = len(result.endmembers.kept_bands)
        view.show_path(path.errors.chosen, path.errors.fewest, path.errors.even)
        view.show_stop(size, f"Bands: {size} of {len(path.ranking.order)}", path.account_of(size))
        view.plot.setToolTip(path.reason)

    def _advice(self) -> tuple[str, str, Callable[[], None]]:
        """What to say, the caption of its button, and what that does."""
        result = self._editor.current
        if result and result.endmembers and (dropped := self._dropped_bands()):
            kept = len(result.endmembers.kept_bands)
            said = (
                ""
                if self._panel.bands.isVisibleTo(self._panel)
                else f"{kept} of {kept + len(dropped)} bands were kept."
            )
            return said, "Use only these bands", self._keep_bands
        varies = bool(result and result.figures.get("brightness_varies"))
        return ADVICE * varies, "Ignore brightness" * varies, partial(self._unmix_as, "scaled")

    def _take_advice(self) -> None:
        self._advice()[2]()

    def _dropped_bands(self) -> set[int]:
        """Those that the scene still uses."""
        scene, endmembers = self._session.scene, self._editor.endmembers
        if scene is None or endmembers is None or endmembers.band_weights is None:
            return set()
        good, kept = set(scene.good_bands.tolist()), set(endmembers.kept_bands.tolist())
        return good - kept if good & kept else set()

    def _keep_bands(self) -> None:
        session, scene, dropped = self._session, self._session.scene, self._dropped_bands()
        assert scene is not None
        selected = with_bands_marked(scene, dropped)
        session.commit("Use only the kept bands", session.project.with_scene(selected))
        session.say_with_undo(f"Marked {len(dropped)} bands as bad, so later runs leave them out.")
