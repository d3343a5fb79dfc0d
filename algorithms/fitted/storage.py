"""A model as JSON, which docs/formats.md describes. Reading one runs no code of the file's choosing."""

import json
from collections.abc import Hashable
from functools import cache
from hashlib import sha256
from typing import Any, TypeVar, cast

Model = TypeVar("Model")
FORMAT, VERSION, CHECKSUM = "endmix-model", 1, "sha256"


def document_of(model: Any) -> dict[str, Any]:
    """Turn a model into plain values. The names stand outside the checksum, since no number depends on them."""
    fitted = _adapter(cast(Hashable, type(model))).dump_python(model, mode="json")
    names = fitted.pop("names")
    return {"format": FORMAT, "version": VERSION, "names": names, CHECKSUM: _checksum(fitted), "fitted": fitted}


def restored(kind: type[Model], document: Any) -> Model:
    """Check a document and rebuild its model, or raise a ValueError that names the fault."""
    from pydantic import ValidationError

    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f"the model's format is not {FORMAT}")
    if document.get("version") != VERSION:
        raise ValueError(f"the model has version {document.get('version')}, and this Endmix reads {VERSION}")
    if not isinstance(fitted := document.get("fitted"), dict) or _checksum(fitted) != document.get(CHECKSUM):
        raise ValueError("the model's numbers do not match their checksum, so they were changed after it was saved")
    try:
        return _adapter(cast(Hashable, kind)).validate_python({**fitted, "names": document.get("names")}, context={})
    except ValidationError as error:
        problem = error.errors()[0]
        place, cause = ".".join(map(str, problem["loc"])) or "materials", problem["msg"].removeprefix("Value error, ")
        raise ValueError(f"the model's {place}: {cause.rstrip('.')}") from None


def text_of(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1) + "\n"


def parsed(contents: bytes) -> Any:
    try:
        return json.loads(contents)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is cut short, or is not JSON ({error})") from None


@cache
def _adapter(kind: Any) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(kind)


def _checksum(fitted: dict[str, Any]) -> str:
    # Programs that rewrite JSON differ on whether 1.0 is written as 1.
    numbers_alike = json.loads(json.dumps(fitted), parse_int=float)
    return sha256(json.dumps(numbers_alike, sort_keys=True).encode()).hexdigest()
