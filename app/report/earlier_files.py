"""Which files of a folder an earlier export wrote."""

import json
import re
from pathlib import Path
from typing import Any

from app.formats.replacement import is_plain_name

REPORT_FILE, RECEIPT_FILE = "report.json", ".receipt.json"
FILES = "files"
"""The key of a report that has the size of each file written with it, by name."""
UNLISTED = re.compile(
    r"(fractions|residual|uncertainty|dominant|brightness|regions|probability|classes(_\w+)?|score(_unmasked)?|sun|sky|detected"
    r"|illumination|components|denoised|index|mask(_clustering)?|ppi|sharpened|temperature|emissivity|error|entropy"
    r"|blackbody)\.(img|hdr|tif)"
    r"|(endmembers(_kept)?|spread|rois|accuracy|areas|band_weights|confusion|counts|histograms|metrics|shadow_ratio"
    r"|shares|targets_found|volume_ratio|false_alarms|detection|blackbody_endmembers|typical_emissivity|scores"
    r"|eigenvalues|model_fit)\.csv|(points|tie_points|purest)\.(csv|geojson)"
    r"|endmembers\.(sli|hdr)|figure-[\w-]+\.(png|svg|pdf)|sheet\.png|report\.pdf|recipe\.json"
)
"""What the first release might write. Its reports have no list."""
SECONDS_BEFORE, SECONDS_AFTER = 1800, 5


def earlier_files(folder: Path) -> list[str]:
    """Not one that has been edited or replaced since, which is its user's."""
    report = _report_in(folder)
    if not {"tool", "version"} <= report.keys():
        return []
    present = {path.name: path.stat() for path in folder.iterdir() if path.is_file()}
    if isinstance(sizes := report.get(FILES), dict):
        ours = [name for name in present if is_plain_name(name) and sizes.get(name) == present[name].st_size]
        # A GIS may add to a header, which is nothing without its data.
        headers = {f"{Path(name).stem}.hdr" for name in ours if name.endswith(".img")}
        return [*ours, *sorted(headers & sizes.keys() - set(ours)), RECEIPT_FILE]
    ended = present[REPORT_FILE].st_mtime
    of_its_time = (name for name in present if -SECONDS_AFTER <= ended - present[name].st_mtime <= SECONDS_BEFORE)
    return [*filter(UNLISTED.fullmatch, of_its_time), RECEIPT_FILE]


def raster_of(folder: Path, key: str) -> Path:
    """That of the run whose report is there, if another run has left one in the other format."""
    both = [path for path in (folder / f"{key}.hdr", folder / f"{key}.tif") if path.is_file()]
    listed = _report_in(folder).get(FILES)
    both = [path for path in both if not isinstance(listed, dict) or path.name in listed] or both
    return max(both, key=lambda path: path.stat().st_mtime_ns, default=folder / f"{key}.hdr")


def _report_in(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / REPORT_FILE).read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return {}
