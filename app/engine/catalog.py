"""Every tool. They are found by their files' names, so that adding one changes nothing here."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from algorithms.errors import InputError
from app.engine.declaration import Tool
from app.model.recipe import Step
from app.model.result import Origin

PACKAGE, SUFFIX = "app.tools", "_tool"


@cache
def _modules() -> dict[str, str]:
    """By the names that their files suggest, which most tools have."""
    folder = Path(import_module(PACKAGE).__path__[0])
    paths = (path.relative_to(folder).with_suffix("") for path in sorted(folder.rglob(f"[a-z]*{SUFFIX}.py")))
    return {path.name.removesuffix(SUFFIX).replace("_", "-"): ".".join((PACKAGE, *path.parts)) for path in paths}


@cache
def all_tools() -> dict[str, Tool[Any]]:
    tools = (import_module(module).TOOL for module in _modules().values())
    return {tool.name: tool for tool in sorted(tools, key=lambda tool: tool.rank)}


def tool_named(name: str) -> Tool[Any] | None:
    """Return that tool, or None if this release does not know it. A command need not load all the others."""
    if not all_tools.cache_info().currsize and name in _modules():
        tool: Tool[Any] = import_module(_modules()[name]).TOOL
        if tool.name == name:
            return tool
    return all_tools().get(name)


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
