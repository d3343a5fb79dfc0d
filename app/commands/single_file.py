"""The --out of a command that writes one file."""

from argparse import Namespace
from collections.abc import Collection, Sequence
from pathlib import Path

from algorithms.errors import InputError
from app.formats.paths import full_path
from app.formats.safe_writing import check_targets


def output_file(options: Namespace, endings: Sequence[str], inputs: Collection[Path]) -> Path:
    """Check it before the work is done."""
    path = full_path(options.out)
    if path.suffix.lower() not in endings:
        raise InputError(f"--out must end in {' or '.join(endings)}, and '{options.out}' does not.")
    check_targets([path], overwrite=options.overwrite, inputs=inputs)
    return path
