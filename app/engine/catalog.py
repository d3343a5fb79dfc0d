"""Every tool. They are found by their files' names, so that adding one changes nothing here."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from algorithms.errors import InputError
from app.engine.declaration import Tool
from app.model.recipe import Step
from app.model.result import Origin

PACKAGE, SUFFIX = "app.tools", "_tool"


@cache
def all_tools() -> dict[str, Tool[Any]]:
    found = pkgutil.walk_packages(import_module(PACKAGE).__path__, f"{PACKAGE}.")
    modules = (import_module(each.name) for each in found if each.name.endswith(SUFFIX))
    return {tool.name: tool for tool in sorted((module.TOOL for module in modules), key=lambda tool: tool.rank)}


def default_tool() -> Tool[Any]:
    return next(iter(all_tools().values()))


def shown_as(tool: Tool[Any], settings: Mapping[str, Any]) -> Tool[Any]:
    """Return the tool whose name, form and citation stand for a run of `tool` with these settings."""
    others = (other for (name, value), other in tool.same_as.items() if settings.get(name) == value)
    return next(map(find_tool, others), tool)


def tool_shown_for(run: Origin | Step) -> Tool[Any] | None:
    """Return the tool that stands for a recorded run, or None if this release does not know it."""
    return shown_as(all_tools()[run.tool], run.parameters) if run.tool in all_tools() else None


def maps_its_own_way(name: str) -> bool:
    """False for a tool that this release does not know."""
    return name in all_tools() and all_tools()[name].own_fit is not None


def find_tool(name: str) -> Tool[Any]:
    if name not in all_tools():
        raise InputError(f"There is no tool '{name}'. The tools are {', '.join(all_tools())}.")
    return all_tools()[name]
