"""`endmix run`: a tool from files to files."""

import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from algorithms.errors import InputError
from app.commands.progress import progress_bar
from app.commands.scenes import open_with_options
from app.formats.demos import DEFAULT_DEMO
from app.formats.opening import open_scene
from app.formats.rois import open_rois
from app.formats.staging import check_targets
from app.model.identity import unused_name
from app.model.scene import Scene
from app.report.export import REPORT_FILE, ExportOptions, export_result
from app.tools.declaration import Tool, all_tools, execute, find_tool
from app.tools.inputs import Inputs, Region
from app.tools.settings import Parameters
from app.tools.work import complete

DEMO_FOLDER = "endmix-demo"


@dataclass(frozen=True)
class Job:
    """What to do with each file."""

    tool: Tool[Any]
    parameters: Parameters
    input_files: Mapping[str, str] = field(default_factory=dict)
    open_scene: Callable[[str], Scene] = open_scene
    inside_files: tuple[str, ...] = ()
    outside_files: tuple[str, ...] = ()


def main(options: Namespace) -> int:
    tool = find_tool(options.tool)
    given = _assignments(options.set)
    input_names = tuple(wanted.name for wanted in tool.inputs)
    input_files = {name: given.pop(name) for name in input_names if name in given}
    job = Job(
        tool,
        tool.settle(given, input_files),
        input_files,
        partial(open_with_options, options),
        tuple(options.roi),
        tuple(options.exclude),
    )
    export = ExportOptions(
        Path(options.out),
        options.format,
        options.sheet,
        options.overwrite,
        tuple(map(Path, options.roi + options.exclude)),
        options.report,
        options.figures,
    )
    if len(options.files) == 1:
        _run_one(job, options.files[0], export)
        return 0
    folders: set[str] = set()
    failed = []
    for location in options.files:
        folder = unused_name(Path(location.replace("demo:", "demo-")).stem, folders)
        folders.add(folder)
        try:
            _run_one(job, location, replace(export, folder=export.folder / folder))
        except InputError as error:
            print(f"endmix: {error}", file=sys.stderr)
            failed.append(location)
    if failed:
        raise InputError(f"{len(failed)} of {len(options.files)} files failed: {', '.join(failed)}.")
    return 0


def run_without_display(location: str | None) -> int:
    """The window's default analysis, for a machine that cannot show the window."""
    tool = next(iter(all_tools().values()))
    print(f"There is no display, so Endmix runs {tool.title} from the command line instead.", file=sys.stderr)
    folder = Path(unused_name(DEMO_FOLDER, {path.name for path in Path().iterdir()}))
    _run_one(Job(tool, tool.parameters()), location or DEFAULT_DEMO, ExportOptions(folder, sheet=True))
    return 0


def _assignments(texts: list[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise InputError(f"--set takes NAME=VALUE, not '{text}'.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}


def _run_one(job: Job, location: str, export: ExportOptions) -> None:
    scene = job.open_scene(location)
    given = {
        each.name: each.load(job.input_files[each.name], scene)
        for each in job.tool.inputs
        if each.name in job.input_files
    }
    region = Region(
        *(
            tuple(roi for file in files for roi in open_rois(file, scene))
            for files in (job.inside_files, job.outside_files)
        )
    )
    check_targets([export.folder / REPORT_FILE], overwrite=export.overwrite, inputs=())
    with progress_bar() as show:
        result = complete(execute(job.tool, Inputs(scene, given, region), job.parameters), show)
        home, rois = (result.product, ()) if result.product else (scene, region.inside)
        written = complete(export_result(result, home, export, rois), show)
    for notice in (*scene.notices, *result.all_notices):
        print(f"Notice: {notice}", file=sys.stderr)
    found = f"{len(result.endmembers)} endmembers. " if result.endmembers else ""
    print(f"{scene.name}: {found}Wrote:", file=sys.stderr)
    print("\n".join(map(str, written)))
