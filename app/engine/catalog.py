"""Every tool. They are found by their files' names, so that adding one changes nothing here."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from algorithms.errors import InputError
from app.engine.declaration import Tool
from app.engine.tasks import Task
from app.model.recipe import Step
from app.model.result import Origin

PACKAGE, SUFFIX = "app.tools", "_tool"


@cache
def _files() -> dict[str, Path]:
    """Find the files that declare tools, by the names of their modules."""
    folder = Path(import_module(PACKAGE).__path__[0])
    paths = sorted(folder.rglob(f"[a-z]*{SUFFIX}.py"))
    return {".".join((PACKAGE, *path.relative_to(folder).with_suffix("").parts)): path for path in paths}


def _declared_in(module: str) -> tuple[Tool[Any], ...]:
    loaded = import_module(module)
    return getattr(loaded, "TOOLS", None) or (loaded.TOOL,)


@cache
def all_tools() -> dict[str, Tool[Any]]:
    """Load every tool. They come task by task, and each task's default is first."""
    tools, tasks = (tool for module in _files() for tool in _declared_in(module)), list(Task)
    return {tool.name: tool for tool in sorted(tools, key=lambda tool: (tasks.index(tool.task), tool.rank))}


def methods_of(task: Task) -> list[Tool[Any]]:
    """List the tools that the window offers for a task, with the default first."""
    return [tool for tool in all_tools().values() if tool.task is task and tool.is_offered]


def tool_named(name: str) -> Tool[Any] | None:
    """Return that tool, or None if this release does not know it. A command need not load all the others."""
    return all_tools().get(name) if all_tools.cache_info().currsize else _loaded_alone(name)


@cache
def _loaded_alone(name: str) -> Tool[Any] | None:
    """Load only files that quote the name, beginning with one that is called after it."""
    files = sorted(_files().items(), key=lambda each: each[1].stem != name.replace("-", "_") + SUFFIX)
    likely = (module for module, path in files if f'"{name}"' in path.read_text("utf-8"))
    return next((tool for module in likely for tool in _declared_in(module) if tool.name == name), None)


def default_tool() -> Tool[Any]:
    return next(iter(all_tools().values()))


def shown_as(tool: Tool[Any], settings: Mapping[str, Any]) -> Tool[Any]:
    """Return the tool whose name, form and citation stand for a run of `tool` with these settings."""
    others = (other for (name, value), other in tool.same_as.items() if settings.get(name) == value)
    return next(map(find_tool, others), tool)


def tool_shown_for(run: Origin | Step) -> Tool[Any] | None:
    """Return the tool that stands for a recorded run, or None if this release does not know it."""
    return shown_as(tool, run.parameters) if (tool := tool_named(run.tool)) else None


def maps_its_own_way(name: str) -> bool:
    """False for a tool that this release does not know."""
    return (tool := tool_named(name)) is not None and tool.own_fit is not None


def find_tool(name: str) -> Tool[Any]:
    if (tool := tool_named(name)) is None:
        raise InputError(f"There is no tool '{name}'. The tools are {', '.join(all_tools())}.")
    return tool
