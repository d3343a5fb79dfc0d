"""`make windows`: an installer that has Python and every dependency inside. It is built on Linux, without Wine."""

import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata, resources
from pathlib import Path

from app import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
WORK, DIST = ROOT / "build/windows", ROOT / "dist"
TREE = WORK / "Endmix"
PACKAGES = TREE / "Lib/site-packages"
PYTHON = "3.11"
TRIED_UNDER_WINE = "PySide6-Essentials==6.8.3"
ONLY_ON_WINDOWS = ("colorama", "tzdata")
"""pip judges markers by the system that it runs on."""
COMMON_LICENCES = ("GPL-2", "GPL-3", "LGPL-3", "Apache-2.0")


def run(*words: object, **environment: str) -> None:
    subprocess.run(list(map(str, words)), check=True, env=os.environ | environment)


def install_for_windows(target: Path, *wanted: object) -> None:
    platform = ("--platform", "win_amd64", "--python-version", PYTHON, "--only-binary=:all:")
    pip = (sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--no-warn-conflicts")
    run(*pip, *platform, "--target", target, *wanted)


def add_python() -> None:
    prefix = WORK / "python"
    channel = ("--override-channels", "-c", "conda-forge", "--platform", "win-64")
    create = ("micromamba", "create", "-q", "-y", "-r", WORK / "mamba", "-p", prefix)
    run(*create, *channel, f"python={PYTHON}", CONDA_OVERRIDE_WIN="10")
    unwanted = shutil.ignore_patterns("test", "idlelib", "tkinter", "turtledemo", "ensurepip", "__pycache__", "*.pdb")
    for folder in ("Lib", "DLLs"):
        shutil.copytree(prefix / folder, TREE / folder, ignore=unwanted)
    # Beside python.exe, its libraries are found with no change to the PATH.
    for file in (*prefix.glob("python*.exe"), *prefix.glob("*.dll"), *prefix.glob("Library/bin/*.dll")):
        shutil.copy(file, TREE)


def add_packages() -> None:
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", WORK / "wheel", ROOT)
    (wheel,) = (WORK / "wheel").glob("*.whl")
    install_for_windows(PACKAGES, f"{wheel}[samples,cluster]", TRIED_UNDER_WINE, *ONLY_ON_WINDOWS)
    (PACKAGES / f"endmix-{__version__}.dist-info/direct_url.json").unlink(missing_ok=True)
    unwanted = [PACKAGES / "bin", PACKAGES / "PySide6/qml", *PACKAGES.glob("PySide6/*.exe"), *PACKAGES.rglob("tests")]
    unwanted += PACKAGES.glob("algorithms/**/__pycache__")  # compiled for the machine that builds
    for path in (each for each in unwanted if each.exists()):
        shutil.rmtree(path) if path.is_dir() else path.unlink()


def add_launchers() -> None:
    """pip's own, told to look for Python beside themselves and to heed no other Python's settings."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", "from app.cli import main\n\nraise SystemExit(main())\n")
    for name, stub, python in (("endmix", "t64", "python"), ("endmixw", "w64", "pythonw")):
        start = resources.files("pip._vendor.distlib").joinpath(f"{stub}.exe").read_bytes()
        line = f"#!<launcher_dir>\\{python}.exe -E -s\r\n".encode()
        (TREE / f"{name}.exe").write_bytes(start + line + script.getvalue())


def add_icon() -> None:
    from PIL import Image
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader = QImageReader(str(ROOT / "resources/endmix.svg"))
    reader.setScaledSize(QSize(256, 256))
    reader.read().save(str(WORK / "icon.png"))
    Image.open(WORK / "icon.png").save(TREE / "endmix.ico")


def _is_licence(file: Path) -> bool:
    """PDFium's wheel names the licences of its parts after those parts, in its folder of licences."""
    return file.name.upper().startswith(("LICEN", "COPYING", "NOTICE")) or ".dist-info/licenses/" in file.as_posix()


def add_licences() -> None:
    folder, lines = TREE / "licences", []

    def keep(name: str, version: str, terms: str, files: list[Path]) -> None:
        lines.append(f"{name} {version}: {terms}")
        for number, file in enumerate(files, 1):
            (folder / name).mkdir(parents=True, exist_ok=True)
            shutil.copy(file, folder / name / (f"{number}-" * (len(files) > 1) + file.name))

    for package in metadata.distributions(path=[str(PACKAGES)]):
        facts, paths = package.metadata, (Path(str(each.locate())) for each in package.files or ())
        named = [each.rpartition(":: ")[2] for each in facts.get_all("Classifier", ()) if each.startswith("License")]
        terms = facts.get("License-Expression") or "; ".join(named) or (facts.get("License") or "see its files")
        texts = [each for each in paths if _is_licence(each)]
        if facts["Name"] != "endmix":
            keep(facts["Name"], package.version, terms.splitlines()[0], [each for each in texts if each.is_file()])
    for record in (json.loads(each.read_text()) for each in (WORK / "python/conda-meta").glob("*.json")):
        texts = [each for each in Path(record["extracted_package_dir"], "info/licenses").rglob("*") if each.is_file()]
        keep(record["name"], record["version"], record.get("license", "see its files"), texts)
    for name in COMMON_LICENCES:
        shutil.copy(f"/usr/share/common-licenses/{name}", folder / f"{name}.txt")
    heading = (HERE / "licences.txt").read_text(encoding="utf-8")
    (folder / "README.txt").write_text("\n".join([heading, *sorted(lines, key=str.lower)]), "utf-8", newline="\r\n")


def write_removal() -> None:
    """The uninstaller takes what was installed, and leaves whatever else the folder has come to hold."""
    steps = (f'{"RMDir /r" if each.is_dir() else "Delete"} "$INSTDIR\\{each.name}"' for each in sorted(TREE.iterdir()))
    (WORK / "removal.nsh").write_text("\n".join(steps) + "\n", encoding="utf-8")


def main() -> None:
    if not shutil.which("micromamba"):
        sys.exit("The installer's Python comes from conda-forge. Install micromamba, and try again.")
    for made in (TREE, WORK / "python", WORK / "wheel"):
        shutil.rmtree(made, ignore_errors=True)
    for step in (add_python, add_packages, add_launchers, add_icon, add_licences, write_removal):
        print(step.__name__.replace("_", " ").capitalize(), flush=True)
        step()
    DIST.mkdir(exist_ok=True)
    installer = DIST / f"Endmix-{__version__}-setup.exe"
    settings = {"VERSION": __version__, "WORK": WORK, "OUTPUT": WORK / installer.name}
    run("makensis", "-V2", *(f"-D{name}={value}" for name, value in settings.items()), HERE / "installer.nsi")
    print((WORK / installer.name).replace(installer))


if __name__ == "__main__":
    main()
