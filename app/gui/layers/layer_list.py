"""Lists the project's scenes and results, and moves the focus among them."""

from dataclasses import replace

from PySide6.QtCore import QObject

from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.model.result import Result
from app.model.scene import Scene
from app.report.facts import changed_settings
from widgets.views.layers.layers_panel import Entry, LayersPanel


class LayersController(QObject):
    def __init__(self, session: Session, panel: LayersPanel, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._panel = session, panel
        session.changed.connect(self._list)
        session.overview_changed.connect(self._summarise)
        panel.chosen.connect(self._choose)
        removals = commands.add(
            "Edit",
            Command(
                "remove_result",
                "Remove the result",
                lambda: self._remove(session.result),
                enabled=lambda: session.result and not session.searching,
            ),
            Command(
                "close_scene",
                "Close the scene",
                lambda: self._remove(session.scene),
                "Ctrl+W",
                enabled=lambda: session.scene,
            ),
        )
        panel.tree.addActions(removals)

    def _list(self) -> None:
        focus, project = self._session.focus, self._session.project
        entries = [
            Entry(
                Focus(scene.id),
                scene.name,
                "cube-outline",
                scene.source.location,
                [self._entry(result) for result in project.results_of(scene.id)],
            )
            for scene in project.scenes
        ]
        self._panel.show_entries(entries, focus)

    def _summarise(self) -> None:
        """What the scene holds, and what has been done to it."""
        if (overview := self._session.overview) is None:
            self._panel.summarise("", "")
            return
        contents, history = overview.contents, overview.scene.history
        holds = "Values of an unknown kind" if contents.quantity == "unknown" else contents.label
        holds += ", it seems" * (contents.is_inferred and contents.quantity != "unknown")
        self._panel.summarise(" · ".join((holds, *history)), "\n".join((contents.sentence, *history)))

    def _entry(self, result: Result) -> Entry:
        focus = Focus(result.scene_id, result.id)
        count = f" · {len(result.endmembers)} material{'s' * (len(result.endmembers) > 1)}" if result.endmembers else ""
        if result.endmembers and len(result.endmembers.regions) > 1:
            count = f" · {len(result.endmembers.regions)} regions"
        settings = "\n".join(f"{label}: {value}" for label, value in changed_settings(result))
        parts = result.planes if result is self._session.result else ()
        layers = [Entry(Focus(result.scene_id, result.id, part.key), part.title, "image-outline") for part in parts]
        return Entry(focus, result.title + count, "vector-triangle", settings, layers)

    def _choose(self, focus: Focus) -> None:
        current = self._session.focus
        stays_in_scene = focus.result_id is None and focus.scene_id == current.scene_id
        if result := self._session.project.result(focus.result_id):
            focus = replace(focus, layer=focus.layer or result.first_layer)
        self._session.look_at(Focus(focus.scene_id, current.result_id) if stays_in_scene else focus)

    def _remove(self, item: Scene | Result | None) -> None:
        session = self._session
        if item is None:
            return
        name, rest = item.name if isinstance(item, Scene) else item.title, session.project.without(item.id)
        had_work = session.project.results_of(item.id) or session.project.rois_of(item.id)
        was_taught = session.project.lesson_behind(item.id)
        session.commit(f"Remove {name}", rest)
        if was_taught:
            session.say_with_undo(f"Removed {name}, with your answers.")
        if had_work:
            session.say_with_undo(f"Closed {name}, with its results and ROIs.")
