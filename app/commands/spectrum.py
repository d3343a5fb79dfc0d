"""`endmix spectrum`: the spectra at some pixels, each averaged with those around it if asked."""

from argparse import Namespace

import numpy as np

from algorithms.errors import InputError
from app.commands.notice_lines import print_notices
from app.commands.pixel_options import pixel_named
from app.commands.scene_options import open_with_options
from app.commands.single_file import output_file
from app.commands.wildcards import only_match
from app.engine.pixel_means import mean_around
from app.formats.delimited_text import table_text
from app.formats.spectra.saving import save_spectra
from app.model.bands import band_axis
from app.model.notice import note
from app.model.spectra import Spectra

LARGEST_SIZE = 99


def main(options: Namespace) -> int:
    if options.size not in range(1, LARGEST_SIZE + 1, 2):
        raise InputError(f"--size must be an odd number from 1 to {LARGEST_SIZE}, not {options.size}.")
    scene = open_with_options(options, [only_match(options.scene)])
    pixels = [pixel_named(text, scene, "--at") for text in options.at]
    path = output_file(options, (".csv", ".sli"), scene.source.files) if options.out else None
    means = [mean_around(scene, *pixel, options.size) for pixel in pixels]
    names = tuple(mean.named("Row {}, col {}".format(*pixel)) for mean, pixel in zip(means, pixels, strict=True))
    values = scene.on_all_bands(np.array([mean.spectrum for mean in means])[:, scene.good_bands])
    empty = [note(f"There is no data at {at}.") for at, mean in zip(options.at, means, strict=True) if not mean.count]
    print_notices([*scene.notices, *empty])
    if path is None:
        heading = "band" if scene.wavelengths_nm is None else "wavelength_nm"
        print(table_text([[heading, *names], *np.column_stack([band_axis(scene)[0], values.T]).tolist()]), end="")
        return 0
    print_notices(save_spectra(path, Spectra(names, values, scene.wavelengths_nm, scene.source, fwhm_nm=scene.fwhm_nm)))
    print(path)
    return 0
