"""`make bench`: the figures of docs/speed.md, with targets. `ONLY=solver` runs one part."""

import os
import sys
from importlib import import_module

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# An installed Endmix has its bytecode, so the commands that are timed may keep theirs.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
PARTS = (
    "waits",
    "search",
    "stalls",
    "solver",
    "commands",
    "applying",
    "window",
    "classes",
    "teaching",
    "checking",
    "naming",
    "minerals",
    "extractors",
    "dissertation",
    "sharpening",
    "shadows",
    "thermal",
    "dates",
    "tables",
    "scale",
    "preparation",
)

if __name__ == "__main__":
    import pytest

    for part in sys.argv[1:] or PARTS:
        if part not in PARTS:
            sys.exit(f"There is no benchmark '{part}'. Choose from {', '.join(PARTS)}.")
        try:
            import_module(f"tests.benchmarks.{part}").main()
        except pytest.skip.Exception as skipped:
            print(f"\nSkipped {part}: {skipped}")
