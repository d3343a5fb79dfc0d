"""What a pattern such as `raw/*` also matches, and nobody means to analyse."""

import os
from collections.abc import Sequence
from pathlib import Path

from app.batch.summary_file import MARK_FILE, SUMMARY_FILE
from app.formats.displacement import KEPT
from app.formats.paths import anchored
from app.report.earlier_files import RECEIPT_FILE

OF_FILE_MANAGERS = ("thumbs.db", "desktop.ini", ".ds_store", "__macosx", "@eadir")


def without_clutter(locations: Sequence[str]) -> list[str]:
    """Leave out repeats, file managers' own files, and an earlier batch's folders and tables.

    If nothing else is listed they stay, so that the batch says what is wrong with them.
    """
    distinct = list({anchored(each): each for each in locations}.values())
    return [each for each in distinct if not _is_clutter(Path(each))] or distinct


def _is_clutter(path: Path) -> bool:
    is_summary = path.name == SUMMARY_FILE or path.match(f"{Path(SUMMARY_FILE).stem}{KEPT}*.csv")
    signs = [path.parent / MARK_FILE] if is_summary else [path / MARK_FILE, path / RECEIPT_FILE]
    return path.name.lower() in OF_FILE_MANAGERS or any(map(os.path.exists, signs))
