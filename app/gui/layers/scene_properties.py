"""Shows what was read of a scene, and applies the analyst's overrides."""

from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from algorithms.errors import InputError
from app.engine.typed_overrides import NONE, TypedOverrides
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.model.bands import describe_bands
from app.model.ids_and_names import new_id, unused_name
from app.model.scene import Scene
from app.report.facts import scene_facts
from widgets.views.layers.layers_panel import LayersPanel
from widgets.views.layers.scene_properties_dialog import PropertiesDialog


class PropertiesController(QObject):
    def __init__(self, session: Session, window: QWidget, layers: LayersPanel, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._runner = session.runner()
        tip = "What was read from the file, and your overrides"
        layers.tree.addActions(
            commands.add(
                "Edit",
                Command(
                    "properties",
                    "Scene &properties…",
                    self._show,
                    "Alt+Return",
                    "tune-variant",
                    tip,
                    lambda: session.scene,
                ),
            )
        )

    def _show(self) -> None:
        scene = self._session.scene
        assert scene is not None
        original = scene.as_read or scene
        facts = [
            ("File", original.source.location),
            *scene_facts(original),
            *((notice.level.capitalize(), notice.text) for notice in original.notices),
        ]
        dialog = PropertiesDialog(self._window, facts, _as_typed(scene))

        def apply() -> None:
            typed = TypedOverrides(**dialog.typed)
            self._runner.start(lambda: typed.applied_to(scene), accept, on_error=refuse)

        def accept(changed: Scene) -> None:
            dialog.accept()
            if changed.overrides != scene.overrides:
                self._commit(scene, changed)

        def refuse(error: Exception) -> None:
            if isinstance(error, InputError):
                dialog.message.setText(str(error))
            else:
                self._runner.report(error)

        kinds = {"Wavelengths": "*.txt *.csv *.hdr *.spc"}
        dialog.browse.clicked.connect(
            lambda: dialogs.ask_file(dialog, "Wavelengths", kinds, dialog.fields["wavelengths"].setText)
        )
        dialog.apply.clicked.connect(apply)
        dialog.rejected.connect(self._runner.cancel)
        dialogs.show(dialog)

    def _commit(self, scene: Scene, changed: Scene) -> None:
        session, project = self._session, self._session.project
        has_work = project.results_of(scene.id) or project.rois_of(scene.id) or project.pins_of(scene.id)
        regridded, rescaled = (
            changed.overrides.crop != scene.overrides.crop,
            changed.overrides.scale != scene.overrides.scale,
        )
        if (regridded or rescaled) and has_work:
            # The results and ROIs belong to the old grid and units, so they stay with the old scene.
            changed = replace(
                changed, id=new_id(), name=unused_name(scene.name, {each.name for each in project.scenes})
            )
            session.said.emit(f"The changed scene is {changed.name}. Your earlier work stays with {scene.name}.", None)
        elif regridded:
            project, changed = project.without(scene.id), replace(changed, id=new_id())
        session.commit(
            "Change the scene's properties",
            project.with_scene(changed),
            replace(session.focus, scene_id=changed.id) if changed.id == scene.id else Focus(changed.id),
        )


def _as_typed(scene: Scene) -> dict[str, str]:
    given, typed = scene.overrides, {}
    if given.wavelengths_nm is not None:
        typed["wavelengths"] = ", ".join(map(repr, given.wavelengths_nm)) or NONE
    if given.scale is not None:
        typed["scale"] = repr(given.scale)
    if given.no_data is not None:
        typed["no_data"] = ", ".join(map(repr, given.no_data)) or NONE
    if given.bad_bands is not None:
        typed["bad_bands"] = describe_bands(list(given.bad_bands)).partition(" ")[2] if given.bad_bands else NONE
    if given.crop is not None:
        typed["crop"] = f"{given.crop[0]}-{given.crop[1] - 1}, {given.crop[2]}-{given.crop[3] - 1}"
    return typed
