"""The command line. It imports only what the chosen command needs, and Qt only for the window."""

import argparse
import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module

from app import __version__

COMMANDS = ("info", "tools", "run", "name", "match", "compare", "profile", "spectrum", "resample")
BAD_INPUT = 2
INTERRUPTED, CLOSED_PIPE = 130, 141
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or not (words[0] in COMMANDS or words[0].startswith("-")):
        words.insert(0, "window")
    _prepare_streams()
    try:
        try:
            return _run(_parse(words), is_own_process=arguments is None)
        finally:
            sys.stdout.flush()
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        # Python would complain again as it flushed them at exit.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return CLOSED_PIPE


def _prepare_streams() -> None:
    """A program without a console has none. Windows would write its old code page into a pipe."""
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def _is_closed_pipe(error: OSError) -> bool:
    is_as_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_as_on_windows


def _run(options: argparse.Namespace, *, is_own_process: bool) -> int:
    # Endmix runs its own threads; idle BLAS threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if is_own_process:
        # Loading NumPy, SciPy and Numba makes many objects and no garbage, and none need be swept at exit.
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)

    from algorithms.errors import InputError
    from app.commands.file_by_file import for_each_file
    from app.commands.notice_lines import refusal
    from app.commands.wildcards import expand_options
    from app.formats.pointers import allowance_for, allowing

    try:
        expand_options(options)
        if options.command == "window":
            return _window(options.files)
        command = import_module(f"app.commands.{options.command}").main
        with allowing(map(allowance_for, getattr(options, "allow_folder", ()))):
            return int(for_each_file(command, options) if "files" in options else command(options))
    except (InputError, MemoryError) as error:
        print(f"endmix: {refusal(error)}", file=sys.stderr)
    except KeyboardInterrupt:
        return INTERRUPTED
    return BAD_INPUT


def _parse(words: list[str]) -> argparse.Namespace:
    parser = _parser()
    # argparse would take a value such as -1/10 or -1e-3 for an option.
    for at in reversed(range(len(words) - 1)):
        if words[at] in ("--offset", "--keep-where") and not words[at + 1].startswith("--"):
            words[at : at + 2] = ["=".join(words[at : at + 2])]
    options, rest = parser.parse_known_args(words)
    # argparse would refuse files that follow an option.
    if options.command == "run" and not any(word.startswith("-") for word in rest):
        options.words += rest
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return options


def _window(files: list[str]) -> int:
    needs_server = sys.platform not in ("win32", "darwin")
    if needs_server and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        from app.commands.run import run_without_display

        return run_without_display(files[0] if files else None)
    # Loading makes no garbage, and searching for it would slow the launch. The window collects its own.
    gc.disable()
    from app.gui.shell.launch import launch

    gc.freeze()
    return launch(files)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "endmix",
        usage="endmix [FILE]\n       endmix {" + ",".join(COMMANDS) + "} ...",
        description="Hyperspectral unmixing. With no command, opens the window on FILE or on the demo scene. "
        "FILE may be a sample: demo:terrain, demo:indian-pines, demo:coarse, demo:shadow or demo:thermal.",
    )
    parser.add_argument("--version", action="version", version=f"Endmix {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="endmix")
    commands.add_parser("window", prog="endmix").add_argument("files", nargs="*", metavar="FILE")

    info = commands.add_parser("info", help="describe a cube, a file of spectra or a project")
    info.add_argument("files", nargs="+", metavar="FILE")
    info.add_argument("--json", action="store_true", help="print JSON")
    info.add_argument("--pixel", metavar="ROW,COL", help="also print this pixel, counted from 0")
    info.add_argument("--spectrum", metavar="K", help="also print this spectrum of a library, counted from 0")
    info.add_argument("--roi", action="append", default=[], metavar="FILE", help="also list these ROIs, on the cube")

    tools = commands.add_parser("tools", help="list the tools, or one tool's parameters")
    tools.add_argument("tool", nargs="?", metavar="TOOL")
    tools.add_argument("--markdown", action="store_true", help="print the manual's reference page")

    usage = "endmix run TOOL FILE... --out DIR [options]\n       endmix run FILE... --recipe FILE --out DIR [options]"
    run = commands.add_parser("run", usage=usage, help="run a tool or a recipe, and write its results")
    run.add_argument("words", nargs="+", metavar="TOOL FILE", help="with several files, each gets a folder in DIR")
    run.add_argument("--out", required=True, metavar="DIR", help="the folder to write to")
    run.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="see: endmix tools TOOL")
    run.add_argument("--roi", action="append", default=[], metavar="FILE", help="learn only inside these ROIs")
    run.add_argument("--exclude", action="append", default=[], metavar="FILE", help="learn only outside these ROIs")
    run.add_argument("--format", choices=("envi", "geotiff"), default="envi", help="of the rasters (default: envi)")
    run.add_argument("--sheet", action="store_true", help="also draw sheet.png, of the planes and spectra")
    run.add_argument("--figures", choices=("png", "svg", "pdf"), help="also draw each map and plot as a figure")
    run.add_argument("--report", action="store_true", help="also write report.pdf")
    run.add_argument("--overwrite", action="store_true", help="replace earlier results in DIR")
    run.add_argument("--recipe", metavar="FILE", help="replay these steps; --set changes the last")
    run.add_argument("--scheduler", default="", metavar="ADDRESS", help="send the files to a dask.distributed cluster")
    run.add_argument("--batch", action="store_true", help="give even a single file a folder, and a summary")
    run.add_argument("--xlsx", action="store_true", help="also write the tables as one workbook, as --report does")
    run.add_argument("--measure", action="append", default=[], metavar="FILE", help="also give the cover in these ROIs")
    _add_report(run.add_argument_group("the report, which any of these asks for").add_argument)
    sharing = run.add_mutually_exclusive_group()
    sharing.add_argument(
        "--same-endmembers",
        action="store_true",
        help="apply one model to every file: the recipe's, or else the first file's",
    )
    sharing.add_argument("--new-endmembers", action="store_true", help="search and fit anew on each file")

    name = commands.add_parser("name", help="say what each of a file's spectra probably is")
    name.add_argument(
        "files", nargs="+", metavar="SPECTRA", help="reflectance with wavelengths, such as endmembers.csv"
    )
    name.add_argument("--mean", action="store_true", help="name the mean of the spectra")
    name.add_argument("--rules", metavar="FILE", help="rules of your own, to try first")
    name.add_argument("--json", action="store_true", help="print JSON")

    match = commands.add_parser("match", help="rank a library's spectra against each of a file's")
    match.add_argument("files", nargs="+", metavar="FILE", help="spectra, such as endmembers.csv")
    match.add_argument("--library", required=True, metavar="FILE")
    match.add_argument(
        "--by",
        choices=("fit", "angle", "auto", "mixture"),
        default="auto",
        help="auto picks the measure and the range, and lists each mineral once; mixture does so for pairs. "
        "fit (continuum-removed) and angle compare every band of every spectrum (default: auto)",
    )
    match.add_argument("--range", default="", metavar="NM-NM", help="compare only these wavelengths, or all")
    match.add_argument("--top", type=int, default=5, metavar="N", help="how many matches to list (default: 5)")
    match.add_argument("--mean", action="store_true", help="match the mean of FILE's spectra")
    match.add_argument("--json", action="store_true", help="print JSON")

    compare = commands.add_parser("compare", help="score earlier runs against the first, or against a reference")
    compare.add_argument("folders", nargs="+", metavar="DIR", help="the --out folders of runs on one scene")
    compare.add_argument("--reference", metavar="FILE", help="spectra, or a MATLAB file of spectra and fractions")
    compare.add_argument("--json", action="store_true", help="print JSON")

    profile = commands.add_parser("profile", help="give a scene's values along a line")
    profile.add_argument("scene", metavar="SCENE", help="a cube, or a map that a run wrote")
    profile.add_argument("--from", dest="start", required=True, metavar="ROW,COL", help="counted from 0")
    profile.add_argument("--to", dest="end", required=True, metavar="ROW,COL")
    profile.add_argument(
        "--bands", metavar="LIST", help="in nm, or lacking wavelengths from 1 (default: the good ones)"
    )
    profile.add_argument("--out", metavar="FILE", help="a .csv, or a .png, .svg or .pdf (default: print the table)")

    spectrum = commands.add_parser("spectrum", help="give the spectra at some pixels, or their means with those around")
    spectrum.add_argument("scene", metavar="SCENE")
    spectrum.add_argument("--at", action="append", required=True, metavar="ROW,COL", help="from 0; it may be repeated")
    spectrum.add_argument("--size", type=int, default=1, metavar="N", help="average N × N pixels, such as 3 or 5")
    spectrum.add_argument("--out", metavar="FILE", help="a .csv or .sli (default: print the table)")

    resample = commands.add_parser("resample", help="save a spectral library on a sensor's bands")
    resample.add_argument("library", metavar="LIBRARY")
    resample.add_argument(
        "--to",
        required=True,
        metavar="FILE|SENSOR",
        help="a cube, other spectra, or a sensor such as oli or sentinel-2",
    )
    resample.add_argument("--out", required=True, metavar="FILE", help="a .sli or .csv")

    for command in (profile, spectrum, resample):
        command.add_argument("--overwrite", action="store_true", help="replace the file if it is there")
    for command in (info, run, name, match, compare, profile, spectrum, resample):
        command.add_argument(
            "--allow-folder",
            action="append",
            default=[],
            metavar="DIR",
            help="let data files draw on this folder and those below it, as well as their own",
        )
    for command in (info, run):
        command.add_argument("--mosaic", action="store_true", help="join the files as one scene, levelled to the first")
        command.add_argument("--class-field", metavar="NAME", help="the field that sorts ROIs or spectra into classes")
    for command in (info, run, profile, spectrum):
        command.add_argument("--variable", metavar="NAME", help="which cube of a file, or which band of a product")
        command.add_argument("--axes", metavar="ORDER", help="of a bare array, such as bands,rows,cols")
        overrides = command.add_argument_group("overrides of what the file says")
        overrides.add_argument("--wavelengths", default="", metavar="LIST", help="a list, a file, or '400 to 2500'")
        overrides.add_argument("--wavelength-units", default="", metavar="UNIT", help="nm, um or cm-1")
        overrides.add_argument("--scale", default="", metavar="FACTOR", help="for stored values, such as 1/10000")
        overrides.add_argument("--offset", default="", metavar="NUMBER", help="added after the scale")
        overrides.add_argument("--no-data", default="", metavar="VALUE", help="a stored value, or none")
        overrides.add_argument("--bad-bands", default="", metavar="RANGES", help="from 1, as 1-3,108-112; auto; none")
        overrides.add_argument("--crop", default="", metavar="ROWS,COLS", help="from 0, such as 0-99,50-149")
        overrides.add_argument("--holds", default="", choices=("reflectance", "radiance", "counts", "unknown"))
        _add_preparation(command.add_argument_group("preparing the scene").add_argument)
    return parser


def _add_report(add: Callable[..., object]) -> None:
    add("--title", default="", metavar="TEXT")
    add("--author", default="", metavar="TEXT")
    add("--place", default="", metavar="TEXT", help="(default: the scene's latitude and longitude)")
    add("--notes", default="", metavar="TEXT", help="your own words, for the first page")
    add("--sections", metavar="LIST", help="of rois,materials,maps,validation,limits,method, or none (default: all)")
    add("--pixel-size", type=float, metavar="METRES", help="for areas, where the scene has no map position")
    add("--also", action="append", default=[], metavar="TOOL|RECIPE", help="run this too, and add it to the report")


def _add_preparation(add: Callable[..., object]) -> None:
    add("--white", default="", metavar="FILE", help="a frame, ROIs on a panel, or auto for the capture's own frames")
    add("--dark", default="", metavar="FILE", help="a frame, or auto")
    add("--white-reflectance", default="", metavar="VALUE", help="such as 0.99, or a file of its spectrum (default: 1)")
    add("--gain-units", default="", choices=("db", "factor"), help="of a camera's gain, if its headers give none")
    add("--mask", action="append", default=[], metavar="FILE", help="keep only what is inside, or not zero")
    add("--mask-out", action="append", default=[], metavar="FILE", help="keep only what is outside, or zero")
    add("--keep-where", action="append", default=[], metavar="CONDITION", help="such as 'R850 > 0.2'")
    add("--remove-background", action="store_true", help="mask the tray or belt that objects lie on")
    add("--background", default="", choices=("darker", "brighter"), help="which of two surfaces that is")
    add("--product-masks", default="", choices=("on", "off"), help="of cloud, cirrus and defects (default: on)")
    add("--levelling", default="", choices=("on", "off"), help="of a mosaic's brightness (default: on)")
    add("--band-range", default="", metavar="RANGES", help="use only these, such as 450-1300,1500-1750")
    add("--smooth", default="", metavar="BANDS", help="Savitzky-Golay, over an odd number of bands")
