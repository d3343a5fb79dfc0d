"""`endmix profile`: a scene's values along a line."""

from argparse import Namespace
from math import isfinite
from pathlib import Path

from algorithms.errors import InputError
from app.commands.notice_lines import print_notices
from app.commands.pixel_options import pixel_named
from app.commands.progress_bar import progress_bar
from app.commands.scene_options import open_with_options
from app.commands.single_file import output_file
from app.commands.wildcards import only_match
from app.engine.profiles import RGB_COLOURS, Profile, band_profile
from app.engine.work import complete
from app.formats.delimited_text import is_number, table_text, write_table
from app.formats.safe_writing import staged_file
from app.model.bands import colour_bands, nearest_band
from app.model.colours import PALETTE, colour_for
from app.model.scene import Scene

FIGURES = (".png", ".svg", ".pdf")


def main(options: Namespace) -> int:
    scene = open_with_options(options, [only_match(options.scene)])
    start, end = pixel_named(options.start, scene, "--from"), pixel_named(options.end, scene, "--to")
    if start == end:
        raise InputError("--from and --to are the same pixel. A profile needs a line.")
    path = output_file(options, (".csv", *FIGURES), scene.source.files) if options.out else None
    is_figure = path is not None and path.suffix.lower() in FIGURES
    bands = _bands_named(options.bands, scene) if options.bands else scene.good_bands.tolist()
    colours = list(map(colour_for, range(len(bands))))
    if is_figure and not options.bands and len(bands) > len(PALETTE):
        bands, colours = list(colour_bands(scene)), list(RGB_COLOURS)
    print_notices(scene.notices)
    with progress_bar() as show:
        profile = complete(band_profile(scene, start, end, bands, colours), show)
    if path is None:
        print(table_text(profile.table), end="")
        return 0
    with staged_file(path, inputs=scene.source.files) as staging:
        if is_figure:
            _draw(staging, profile, scene.name)
        else:
            write_table(staging, profile.table)
    print(path)
    return 0


def _bands_named(text: str, scene: Scene) -> list[int]:
    words = [word.strip() for word in text.split(",")]
    if not all(is_number(word) and isfinite(float(word)) for word in words):
        raise InputError(f"--bands must list wavelengths in nm, or lacking those band numbers from 1, not '{text}'.")
    return list(dict.fromkeys(nearest_band(scene, float(word)) for word in words))


def _draw(path: Path, profile: Profile, title: str) -> None:
    from app.report.drawing import Size, rendered  # a table need not wait for matplotlib
    from app.report.profile_picture import profile_picture

    figure = rendered(
        [profile_picture(profile)], title, Size(), path.suffix[1:].lower(), lambda it: print_notices([it])
    )
    path.write_bytes(figure)
