"""A check under the names that a report gives its materials."""

import re
from dataclasses import replace
from typing import Any

from app.model.result import Result
from app.model.suggestions import is_placeholder
from app.model.validations import renamed_since


def with_names_of(subject: Result, check: Result) -> Result:
    """Put a map's names for those that were only numbers when it was checked, wherever the check uses them.

    Any other old name stays, since it could be an ordinary word of a sentence.
    """
    renamed = renamed_since(check, subject)
    if not (numbered := sorted((it for it in renamed if is_placeholder(it) and re.search(r"\d", it)), key=len)):
        return check
    pattern = re.compile(rf"(?:{'|'.join(map(re.escape, reversed(numbered)))})(?!\w|\.\d)")

    def named(value: Any) -> Any:
        if isinstance(value, str):
            return pattern.sub(lambda found: renamed[found[0]], value)
        if isinstance(value, dict):
            return {key: named(each) for key, each in value.items()}
        return type(value)(map(named, value)) if type(value) in (list, tuple) else value

    return replace(
        check,
        figures=named(dict(check.figures)),
        notices=tuple(replace(each, text=named(each.text)) for each in check.notices),
        curves=tuple(replace(each, title=named(each.title)) for each in check.curves),
        tables=tuple(replace(each, headings=named(each.headings), rows=named(each.rows)) for each in check.tables),
    )
