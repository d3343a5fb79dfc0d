"""How any classifier lists its classes, and scores them against labels."""

from collections.abc import Sequence

from algorithms.arrays import Integers
from app.model.result import Table


def numbered(place: int, name: str) -> str:
    return name if name == f"Class {place + 1}" else f"{place + 1}. {name}"


def confusion_table(counts: Integers, names: Sequence[str], extra: Sequence[str] = ()) -> Table:
    """Columns are headed by the rows' numbers, to keep them narrow. `extra` heads any further ones."""
    numbers = [str(at + 1) for at in range(len(names))]
    rows = (
        (numbered(at, name), float(100 * row[at] / row.sum()) if row.any() else None, *row.tolist())
        for at, (name, row) in enumerate(zip(names, counts, strict=True))
    )
    return Table("confusion", "Confusion matrix", ("True class", "Right %", *numbers, *extra), tuple(rows))
