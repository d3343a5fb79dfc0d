"""The works that a method's wording cites."""

import tomllib
from importlib import resources


def cited_in(text: str) -> list[str]:
    known = tomllib.loads(resources.files("resources").joinpath("references.toml").read_text(encoding="utf-8"))
    return [reference for citation, reference in known.items() if citation in text]
