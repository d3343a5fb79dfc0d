"""`endmix match`: names for spectra, from a library."""

import json
from argparse import Namespace
from typing import Any

from algorithms.errors import InputError
from app.commands.notice_lines import print_notices
from app.formats.spectra.opening import open_spectra
from app.tools.spectra import ALL_BANDS, Match, Namer


def main(options: Namespace) -> int:
    if options.top < 1:
        raise InputError(f"--top must be at least 1, not {options.top}.")
    spectra, library = open_spectra(options.file), open_spectra(options.library)
    namer = Namer(library, spectra.as_scene())
    targets = (
        [("mean", spectra.values.mean(axis=0))] if options.mean else zip(spectra.names, spectra.values, strict=True)
    )
    is_plain = options.by in ("fit", "angle")
    band_range = options.range or ALL_BANDS * is_plain
    ranked = [(name, namer.rank(spectrum, options.by, band_range, gather=not is_plain)) for name, spectrum in targets]
    print_notices(
        (*spectra.notices, *library.notices, *(one.about(name) for name, each in ranked for one in each.notices))
    )
    if options.json:
        listed = [
            {"name": name, "range": each.band_range, "matches": list(map(_facts, each.matches[: options.top]))}
            for name, each in ranked
        ]
        print(json.dumps(listed))
        return 0
    for name, each in ranked:
        print(name if is_plain or each.band_range == ALL_BANDS else f"{name} (over {each.band_range})")
        for one in each.matches[: options.top]:
            print(f"  fit {one.fit:6.3f}  angle {one.angle:.3f}  {one.name if is_plain else one.title}")
        print()
    return 0


def _facts(match: Match) -> dict[str, Any]:
    facts = {key: getattr(match, key) for key in ("name", "fit", "angle", "title", "material", "samples")}
    return facts | ({"parts": [{"name": name, "share": share} for name, share in match.parts]} if match.parts else {})
