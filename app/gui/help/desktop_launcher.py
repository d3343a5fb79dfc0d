"""Puts Endmix among the desktop's applications, for this user."""

import plistlib
import shlex
import shutil
import sys
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QFile, QStandardPaths

from algorithms.errors import InputError
from app.formats.safe_writing import staged_file

BUNDLE = {
    "CFBundleName": "Endmix",
    "CFBundleExecutable": "Endmix",
    "CFBundlePackageType": "APPL",
    # Without these, the Dock refuses every drop.
    "CFBundleDocumentTypes": [
        {"CFBundleTypeExtensions": ["endmix"], "CFBundleTypeRole": "Editor", "LSHandlerRank": "Owner"},
        {"LSItemContentTypes": ["public.item"], "CFBundleTypeRole": "Viewer", "LSHandlerRank": "None"},
    ],
}


def launcher_path() -> Path:
    if sys.platform == "darwin":
        return Path.home() / "Applications" / "Endmix.app"
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.ApplicationsLocation))
    return folder / ("Endmix.lnk" if sys.platform == "win32" else "endmix.desktop")


def add_launcher() -> None:
    path, name = launcher_path(), "endmixw" if sys.platform == "win32" else "endmix"
    program = shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)
    if program is None:
        raise InputError("A launcher needs Endmix to be installed. See the README.")
    if sys.platform == "win32":
        path.unlink(missing_ok=True)
        if not QFile.link(program, str(path)):
            raise InputError(f"Cannot write {path}.")
    elif sys.platform == "darwin":
        _write(path / "Contents" / "Info.plist", plistlib.dumps(BUNDLE).decode())
        _write(path / "Contents" / "MacOS" / "Endmix", f"#!/bin/sh\nexec {shlex.quote(program)}\n")
    else:
        _write(path, desktop_entry(program))


def desktop_entry(program: str) -> str:
    # The specification escapes an argument once for its quotes, and again as a string.
    quoted = "".join(f"\\{letter}" if letter in '"`$\\' else letter for letter in program)
    quoted = quoted.replace("\\", "\\\\").replace("%", "%%")
    lines = (
        "[Desktop Entry]",
        "Type=Application",
        "Name=Endmix",
        "Comment=Hyperspectral unmixing",
        f'Exec="{quoted}" %f',
        f"Icon={resources.files('resources') / 'endmix.svg'}",
        "Categories=Science;Geoscience;",
    )
    return "\n".join(lines) + "\n"


def _write(path: Path, text: str) -> None:
    with staged_file(path) as staging:
        staging.write_text(text, encoding="utf-8")
        staging.chmod(0o755)
