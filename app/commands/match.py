"""`endmix match`: names for spectra, from a library."""

import json
from argparse import Namespace

from algorithms.errors import InputError
from app.commands.notice_lines import print_notices
from app.formats.spectra.opening import open_spectra
from app.tools.spectra import Namer


def main(options: Namespace) -> int:
    if options.top < 1:
        raise InputError(f"--top must be at least 1, not {options.top}.")
    spectra, library = open_spectra(options.file), open_spectra(options.library)
    namer = Namer(library, spectra.as_scene())
    targets = (
        [("mean", spectra.values.mean(axis=0))] if options.mean else zip(spectra.names, spectra.values, strict=True)
    )
    ranked = [(name, namer.rank(spectrum, options.by, options.range)[: options.top]) for name, spectrum in targets]
    print_notices((*spectra.notices, *library.notices))
    if options.json:
        listed = [
            {"name": name, "matches": [{"name": each.name, "fit": each.fit, "angle": each.angle} for each in matches]}
            for name, matches in ranked
        ]
        print(json.dumps(listed))
        return 0
    for name, matches in ranked:
        print(name)
        print("".join(f"  fit {each.fit:6.3f}  angle {each.angle:.3f}  {each.name}\n" for each in matches))
    return 0
