"""Every tool. They are found by their files' names, so that adding one changes nothing here."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from algorithms.errors import InputError
from app.engine.declaration import Tool


@cache
def all_tools() -> dict[str, Tool[Any]]:
    catalog = import_module("app.tools.catalog")
    modules = (import_module(f"{catalog.__name__}.{found.name}") for found in pkgutil.iter_modules(catalog.__path__))
    return {tool.name: tool for tool in sorted((module.TOOL for module in modules), key=lambda tool: tool.rank)}


def find_tool(name: str) -> Tool[Any]:
    if name not in all_tools():
        raise InputError(f"There is no tool '{name}'. The tools are {', '.join(all_tools())}.")
    return all_tools()[name]
