"""Where the files made from a scene go, and in what form: at first what suits it, and then what was last chosen."""

from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

from app.model.scene import Scene

MOST_REMEMBERED = 50


def output_folder(scene: Scene | None) -> Path:
    folder = Path(_chosen_folders().get(str(_home_of(scene)), _home_of(scene)))
    return folder if folder.is_dir() else _home_of(scene)


def remember_output_folder(scene: Scene | None, folder: Path) -> None:
    others = {home: chosen for home, chosen in _chosen_folders().items() if home != str(_home_of(scene))}
    pairs = [(str(_home_of(scene)), str(folder)), *others.items()][:MOST_REMEMBERED]
    QSettings().setValue("export/folders", [text for pair in pairs for text in pair])


def raster_format(scene: Scene) -> str:
    return str(QSettings().value(f"export/format_{_is_placed(scene)}", "geotiff" if _is_placed(scene) else "envi"))


def remember_raster_format(scene: Scene, chosen: str) -> None:
    QSettings().setValue(f"export/format_{_is_placed(scene)}", chosen)


def _is_placed(scene: Scene) -> bool:
    return bool(scene.georeference or scene.swath or scene.control_points)


def _home_of(scene: Scene | None) -> Path:
    files = scene.source.files if scene else ()
    return files[0].parent if files and files[0].parent.is_dir() else Path.home()


def _chosen_folders() -> dict[str, str]:
    """By the folder of the scenes that they were chosen for."""
    stored = QSettings().value("export/folders", [], list)
    texts = list(map(str, stored)) if isinstance(stored, list) else []
    return dict(zip(texts[::2], texts[1::2], strict=False))


def autosave_folder() -> Path:
    usual = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)) / "autosave"
    return Path(str(QSettings().value("autosave_folder", str(usual))))
