"""Writes files beside their target and then renames them, so that a failure leaves nothing half-written."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from algorithms.errors import InputError
from app.model.cache import check_room

STAGE_PREFIX = ".endmix-"


class WouldOverwriteError(InputError):
    def __init__(self, paths: list[Path]) -> None:
        names = ", ".join(path.name for path in paths)
        super().__init__(f"{paths[0].parent} already has {names}. Choose another folder, or add --overwrite.")
        self.paths = paths


def check_targets(targets: Iterable[Path], *, overwrite: bool, inputs: Collection[Path]) -> None:
    existing = [target for target in targets if target.exists()]
    for target in existing:
        if target.is_dir():
            raise InputError(f"{target} is a folder, so a file cannot be written there.")
        if any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError(f"{target} is an input, and Endmix never overwrites one. Choose another place.")
    if existing and not overwrite:
        raise WouldOverwriteError(existing)


@contextmanager
def staged(folder: Path, *, overwrite: bool, inputs: Collection[Path] = (), size: int = 0) -> Iterator[Path]:
    """A scratch folder whose files all move into `folder` if the block ends well, and vanish otherwise.

    `size` is about how many bytes they will take.
    """
    stage, created = None, not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=STAGE_PREFIX, dir=folder))
        check_room(folder, size)
        yield stage
        written = sorted(stage.iterdir())
        check_targets([folder / path.name for path in written], overwrite=overwrite, inputs=inputs)
        for path in written:
            # GDAL would prefer an old sidecar's statistics and georeferencing to the new file's own.
            (folder / f"{path.name}.aux.xml").unlink(missing_ok=True)
        for path in written:
            path.replace(folder / path.name)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror or error}.") from None
    finally:
        if stage is not None:
            shutil.rmtree(stage, ignore_errors=True)
            if created:
                with suppress(OSError):
                    folder.rmdir()


@contextmanager
def staged_file(target: Path, *, inputs: Collection[Path] = (), size: int = 0) -> Iterator[Path]:
    """As `staged`, for one file whose replacement the user has already agreed to."""
    with staged(target.parent, overwrite=True, inputs=inputs, size=size) as stage:
        yield stage / target.name
        with (stage / target.name).open("rb+") as file:
            os.fsync(file.fileno())
