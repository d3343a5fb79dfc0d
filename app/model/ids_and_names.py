"""Identifiers that outlast edits."""

import uuid


def new_id() -> str:
    return uuid.uuid4().hex[:12]


def unused_name(wanted: str, taken: set[str]) -> str:
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted} ({number})"
    return name
