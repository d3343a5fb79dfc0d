"""`endmix resample`: a spectral library on a sensor's bands."""

import os
from argparse import Namespace

from algorithms.errors import InputError
from app.commands.notice_lines import print_notices
from app.commands.single_file import output_file
from app.commands.wildcards import only_match
from app.engine.library_resampling import open_sensor, resampled
from app.formats.spectra.opening import open_spectra
from app.formats.spectra.saving import save_spectra
from app.model.sensor_bands import sensors


def main(options: Namespace) -> int:
    target = only_match(options.to)
    is_a_word = target.replace("-", "").replace(" ", "").isalnum()
    if is_a_word and target.lower() not in sensors() and not os.path.exists(target):  # noqa: PTH110
        raise InputError(f"'{target}' is no file, and no sensor that Endmix knows: {', '.join(sensors())}.")
    spectra = resampled(open_spectra(options.library), open_sensor(target))
    path = output_file(options, (".sli", ".csv"), spectra.source.files)
    print_notices([*spectra.notices, *save_spectra(path, spectra)])
    print(path)
    return 0
