"""`endmix tools`: the tools and their parameters."""

import textwrap
from argparse import Namespace
from typing import Any

from app.commands.setting_help import help_for
from app.commands.tool_reference_page import reference_page
from app.engine.catalog import all_tools, find_tool
from app.engine.declaration import Tool
from app.engine.settings import settings_of


def main(options: Namespace) -> int:
    if options.markdown:
        print(reference_page([find_tool(options.tool)] if options.tool else list(all_tools().values())), end="")
    elif options.tool is None:
        print("\n".join(f"{tool.name:<17}{tool.summary}" for tool in all_tools().values()))
    else:
        print(_described(find_tool(options.tool)))
    return 0


def _described(tool: Tool[Any]) -> str:
    entries = [
        (
            f"{wanted.name}={wanted.typed_as}{' (required)' * (not wanted.without and not wanted.needs)}",
            wanted.label,
            wanted.explanation,
        )
        for wanted in tool.inputs
    ]
    for setting in settings_of(tool.parameters):
        default = str(setting.default).lower()
        entries.append((f"{setting.name}={default}  ({setting.accepted})", setting.label, help_for(setting)))
    lines = [
        f"{tool.title}: {tool.summary}",
        f"Source: {tool.citation}",
        "",
        "Parameters, for --set NAME=VALUE:",
    ]
    for heading, label, explanation in entries:
        lines += [f"  {heading}", textwrap.indent(textwrap.fill(f"{label}. {explanation}", 90), " " * 6)]
    return "\n".join(lines)
