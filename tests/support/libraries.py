"""Simulated libraries of classes, and scenes that are mixed from their like."""

import numpy as np

from algorithms.unmixing.classes.examples import Examples
from tests.support.scenes import envi_list, made_up_spectra

NM = np.linspace(400, 2350, 40)
CLASSES = ("roof", "plant", "soil")


def draws(count, random, variation=0.04, kinds=2):
    """(classes, count, bands). Each class has distinct kinds, and each spectrum is bent a little."""
    bases = made_up_spectra(len(CLASSES) * kinds, len(NM), np.random.default_rng(3)).reshape(len(CLASSES), kinds, -1)
    bends = random.standard_normal((len(CLASSES), count, 5)) @ np.cos(
        np.arange(5)[:, None] * np.linspace(0, 3, len(NM))
    )
    return 0.6 * bases[:, np.arange(count) % kinds] * (1 + variation * bends)


def library_and_scene(seed=0, each=12, shape=(20, 25), **kind):
    """Examples, a cube mixed from other draws of their classes, and its (rows, cols, classes) fractions."""
    random, pixels = np.random.default_rng(seed), shape[0] * shape[1]
    examples = Examples(draws(each, random, **kind).reshape(-1, len(NM)), np.arange(len(CLASSES)).repeat(each))
    fractions = random.dirichlet([0.3, 0.5, 0.3], pixels)
    own = np.array([spectra[random.permutation(pixels)] for spectra in draws(pixels, random, **kind)])
    cube = np.einsum("nk,knb->nb", fractions, own) + random.normal(0, 0.002, (pixels, len(NM)))
    return examples, cube.reshape(*shape, -1), fractions.reshape(*shape, -1)


def write_library(folder, examples, scale=1, table=True, extra=""):
    """An ENVI library with names such as `roof 1`, and perhaps a table in which `group` makes two classes of three."""
    names = [f"{CLASSES[number]} {at + 1}" for at, number in enumerate(examples.classes)]
    (folder / "library.sli").write_bytes((scale * examples.spectra).astype("<f4").tobytes())
    (folder / "library.hdr").write_text(
        f"ENVI\nsamples = {len(NM)}\nlines = {len(names)}\nbands = 1\nfile type = ENVI Spectral Library\n"
        "data type = 4\ninterleave = bsq\nbyte order = 0\nwavelength units = nm\n"
        + envi_list("wavelength", NM)
        + envi_list("spectra names", names)
        + extra
    )
    if table:
        rows = (
            f"{name},lab {at % 2},{CLASSES[number].title()},{'built' if number == 0 else 'open'}\n"
            for at, (name, number) in enumerate(zip(names, examples.classes, strict=True))
        )
        (folder / "library.csv").write_text("spectra names,source,level_1,group\n" + "".join(rows))
    return folder / "library.sli"
