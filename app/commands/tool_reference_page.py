"""The manual's page of tools, from their declarations."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from app.commands.setting_help import help_for
from app.engine.declaration import Tool
from app.engine.settings import settings_of

Row = tuple[str, str, str, str]
FEWEST_SHARING = 3
INTRODUCTION = (
    "Give a setting as `--set NAME=VALUE`, or find it by its label in the Find step. `endmix tools TOOL` prints "
    "one tool, and `make manual` writes this page from the tools' declarations."
)


def reference_page(tools: Sequence[Tool[Any]]) -> str:
    rows = {tool.name: _rows(tool) for tool in tools}
    shared: dict[str, Row] = {}
    for row, users in Counter(row for own in rows.values() for row in own).most_common():
        if users >= FEWEST_SHARING:
            shared.setdefault(row[0], row)
    parts = ["# Tool reference", _wrapped(INTRODUCTION)]
    for task, group in groupby(tools, lambda tool: tool.task):
        parts.append(f"## {task.value}")
        for tool in group:
            own = [row for row in rows[tool.name] if row not in shared.values()]
            others = ", ".join(row[0] for row in rows[tool.name] if row not in own)
            parts += [f"### {tool.title} (`{tool.name}`)", _wrapped(_about(tool))]
            parts += [_table(own)] * bool(own) + [_wrapped(f"[Shared settings](#shared-settings): {others}.")] * bool(
                others
            )
    return "\n\n".join([*parts, "## Shared settings", _table(sorted(shared.values()))]) + "\n"


def _about(tool: Tool[Any]) -> str:
    listed = f" The window lists it as **{tool.method}**." * (tool.method not in ("", tool.title))
    unlisted = " It is for the command line and recipes." * (not tool.is_offered)
    return f"{tool.summary}{listed}{unlisted} Source: {tool.citation}."


def _rows(tool: Tool[Any]) -> list[Row]:
    rows = [
        (f"`{each.name}`", each.without or "Required", each.typed_as, _told(each.label, each.explanation, each.needs))
        for each in tool.inputs
    ]
    return rows + [
        (
            f"`{each.name}`",
            str(each.default).lower(),
            each.accepted,
            _told(each.label, help_for(each), each.needs),
        )
        for each in settings_of(tool.parameters)
    ]


def _told(label: str, explanation: str, needs: tuple[str, Any] | None) -> str:
    only = f" Only with `{needs[0]}={str(needs[1]).lower()}`." if needs else ""
    return f"**{label}.** {' '.join(explanation.split())}{only}"


def _table(rows: Iterable[Row]) -> str:
    lines = (("Name", "Default", "Takes", "What it does"), ("---",) * 4, *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 120, break_on_hyphens=False)
