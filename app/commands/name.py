"""`endmix name`: what spectra probably are, with no library."""

import json
from argparse import Namespace

import numpy as np

from algorithms.errors import InputError
from app.commands.notice_lines import print_notices
from app.engine.suggesting import Suggester
from app.formats.naming_rules import read_rules
from app.formats.paths import full_path
from app.formats.spectra.opening import is_spectra, open_spectra
from app.model.suggestions import in_words, listed


def main(options: Namespace) -> int:
    if not is_spectra(options.file):
        raise InputError(
            f"{options.file} is not a file of spectra. For a cube's materials, run spice and see report.json."
        )
    spectra = open_spectra(options.file)
    rules = read_rules(full_path(options.rules) if options.rules else None)
    suggester, names, values = (
        Suggester.like(spectra.values, spectra.wavelengths_nm, rules),
        spectra.names,
        spectra.values,
    )
    if options.mean:
        names, values = ("mean",), np.ma.masked_invalid(values).mean(axis=0).filled(np.nan)[None]
    found = listed(names, map(suggester, values))
    print_notices(spectra.notices)
    print(json.dumps(found) if options.json else "\n".join(f"{each['name']}: {in_words(each)}" for each in found))
    return 0
