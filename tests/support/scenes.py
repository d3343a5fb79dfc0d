"""Small simulated data, and files made without Endmix's own writers."""

import warnings
from collections import deque
from functools import cache

import numpy as np
import rasterio
from scipy.ndimage import map_coordinates, zoom

from algorithms.simulation.mixtures import dirichlet_fractions, patchy_fractions, smooth_field, with_noise
from algorithms.thermal.planck import planck
from app.demos.terrain import terrain_truth
from app.engine.catalog import find_tool
from app.engine.inputs.base import Given, Inputs
from app.engine.runs.execution import execute
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.model.cube import ArrayCube
from app.model.roi import Pixels, Roi
from app.model.scene import Scene, Source
from app.model.sensor_bands import sensors

ENVI_TYPES = {"u1": 1, "i2": 2, "i4": 3, "f4": 4, "f8": 5, "u2": 12, "u4": 13, "i8": 14, "u8": 15}
HOSTILE_NAME = "=SUM(A1), {x} <b>$5_é"


def last(snapshots):
    return deque(snapshots, maxlen=1)[0]


def made_up_spectra(count, bands, random):
    """Smooth, positive and about as alike as minerals are."""
    x = np.linspace(0, 1, bands)
    centres, widths = random.random((count, 8, 1)), random.uniform(0.03, 0.25, (count, 8, 1))
    bumps = random.normal(0, 0.35, (count, 8, 1)) * np.exp(-0.5 * ((x - centres) / widths) ** 2)
    return 0.35 * np.exp(bumps.sum(axis=1))


def mixed_cube(shape=(24, 30), count=3, bands=40, seed=0, snr_db=45):
    """A cube, its endmembers and its (rows, cols, count) fractions."""
    random = np.random.default_rng(seed)
    spectra = made_up_spectra(count, bands, random)
    fractions = dirichlet_fractions(shape[0] * shape[1], count, random).reshape(*shape, count)
    return with_noise(fractions @ spectra, snr_db, random), spectra, fractions


def triangle(seed):
    """The two-band example of Zare (2008), §4.1.1."""
    random = np.random.default_rng(seed)
    fractions = random.dirichlet([1, 1, 1], 1000)
    fractions = fractions[(fractions[:, 0] <= 0.8) & (fractions[:, 1] <= 0.6)][:100]
    return fractions @ [[-(200**0.5), 0], [200**0.5, 0], [0, 20]] + random.normal(size=(100, 2))


def write_envi(folder, cube, interleave="bsq", dtype="<f4", extra="", name="cube", offset=0):
    rows, cols, bands = cube.shape
    axes = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}[interleave]
    (folder / f"{name}.img").write_bytes(b"\xff" * offset + cube.transpose(axes).astype(dtype).tobytes())
    header = folder / f"{name}.hdr"
    header.write_text(
        f"ENVI\nsamples = {cols}\nlines = {rows}\nbands = {bands}\nheader offset = {offset}\n"
        f"data type = {ENVI_TYPES[dtype[1:]]}\ninterleave = {interleave}\nbyte order = {int(dtype[0] == '>')}\n{extra}",
        encoding="utf-8",
    )
    return header


def envi_list(key, values):
    return f"{key} = {{{', '.join(map(str, values))}}}\n"


def open_raster(path, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
        return rasterio.open(path, *arguments, **options)


def write_packed_geotiff(folder, cube, **layout):
    path, size = folder / "packed.tif", dict(zip(("height", "width", "count"), cube.shape, strict=True))
    with open_raster(path, "w", "GTiff", dtype=cube.dtype, compress="deflate", **size, **layout) as raster:
        raster.write(cube.transpose(2, 0, 1))
    return path


def read_raster(path):
    """(rows, cols, bands), as GDAL reads it."""
    with open_raster(path) as raster:
        return raster.read().transpose(1, 2, 0)


def simulated_mixture(library, count, seed, *, patchy=False, largest=1.0, snr_db=35, side=100):
    """Pixels, their endmembers drawn from `library`, and their fractions. With `largest` 1, some pixels are pure."""
    random = np.random.default_rng(seed)
    spectra = library[random.choice(len(library), count, replace=False)]
    if patchy:
        fractions = patchy_fractions((side, side), count, random, largest=largest)
    else:
        fractions = dirichlet_fractions(side * side, count, random, largest=largest)
    if largest == 1:
        fractions[fractions.argmax(axis=0)] = np.eye(count)
    return with_noise(fractions @ spectra, snr_db, random), spectra, fractions


def patch_scene(spectra, seed, *, side=60, snr_db=40, bad_pixels=0):
    """A cube of mixtures with one pure 3 × 3 patch of each spectrum, and perhaps lone bad pixels."""
    random = np.random.default_rng(seed)
    fractions = dirichlet_fractions(side * side, len(spectra), random, largest=0.8).reshape(side, side, -1)
    spots = 5 * np.column_stack(np.divmod(random.permutation((side // 5) ** 2), side // 5))
    for pure, (row, col) in zip(np.eye(len(spectra)), spots, strict=False):
        fractions[row : row + 3, col : col + 3] = pure
    cube = fractions @ spectra
    cube += random.normal(0, np.sqrt(np.mean(cube**2)) / 10 ** (snr_db / 20), cube.shape)
    for row, col in spots[len(spectra) :][:bad_pixels]:
        cube[row, col] *= random.uniform(0.2, 2.5, cube.shape[2])
    return cube.astype(np.float32)


def varying_mixture(spectra, deviations, seed, pixels=3000, concentration=0.5):
    """Every pixel mixes its own draw of each endmember. Returns the pixels and their fractions."""
    random = np.random.default_rng(seed)
    fractions = dirichlet_fractions(pixels, len(spectra), random, concentration=concentration)
    drawn = spectra + np.array(deviations)[:, None] * random.standard_normal((pixels, *spectra.shape))
    return np.einsum("nk,nkd->nd", fractions, drawn), fractions


def smoothly_varying_mixture(spectra, deviations, seed, pixels=3000, concentration=0.5, shapes=None):
    """As `varying_mixture`, but each draw is bent by a smooth curve, or by a few `shapes` of its material's own."""
    random = np.random.default_rng(seed)
    fractions = dirichlet_fractions(pixels, len(spectra), random, concentration=concentration)
    bumps = np.exp(-0.5 * ((np.linspace(0, 8, spectra.shape[1]) - np.arange(-1, 10)[:, None]) ** 2))
    mixed = fractions @ spectra + random.normal(0, 0.0005, (pixels, spectra.shape[1]))
    for share, spectrum, deviation in zip(fractions.T, spectra, deviations, strict=True):
        own = bumps * spectrum if shapes is None else random.standard_normal((shapes, len(bumps))) @ bumps
        own *= deviation / np.sqrt((own**2).sum(axis=0).mean())
        mixed += share[:, None] * (random.standard_normal((pixels, len(own))) @ own)
    return mixed, fractions


def narrow_features(seed, snr_db=40, bands=120):
    """Mixtures of four materials that differ only in one narrow low each, and the bands of each low."""
    random = np.random.default_rng(seed)
    centres = (np.arange(4) + random.uniform(0.2, 0.8, 4)) * bands / 4
    lows = np.exp(-0.5 * ((np.arange(bands) - centres[:, None]) / 1.5) ** 2)
    spectra = made_up_spectra(1, bands, random).mean() * np.linspace(0.9, 1.1, bands) * (1 - 0.4 * lows)
    return with_noise(dirichlet_fractions(2500, 4, random) @ spectra, snr_db, random), [
        np.flatnonzero(each > 0.5) for each in lows
    ]


def separate_mixtures(simplices, seed, noise, each=500, concentration=1.0):
    """Pixels from several simplices in turn, and the number of each one's simplex."""
    random = np.random.default_rng(seed)
    clean = np.vstack(
        [
            dirichlet_fractions(each, len(corners), random, concentration=concentration) @ corners
            for corners in simplices
        ]
    )
    return clean + random.normal(0, noise, clean.shape), np.repeat(np.arange(len(simplices)), each)


def three_triangles(seed, gap=2.2):
    """Corners in the manner of Zare (2008), §4.4.1, whose own are not printed. Each is turned at random."""
    random = np.random.default_rng(seed)
    thirds = 2 * np.pi * np.arange(3) / 3
    turns = thirds + random.uniform(0, 2 * np.pi, (3, 1)) + random.uniform(-0.4, 0.4, (3, 3))
    corners = random.uniform(1.0, 1.6, (3, 3)) * np.exp(1j * turns) + gap * np.exp(1j * thirds)[:, None]
    return np.stack([corners.real, corners.imag], axis=2)


def scene_of(values, **facts):
    """A scene in memory, of a cube, or of pixels laid out 50 to a row."""
    cube = values if values.ndim == 3 else values.reshape(-1, 50, values.shape[1])
    return Scene("test", ArrayCube(cube), Source("test"), **facts)


def run_tool(name, scene, given=None, **settings):
    """`given` holds the values of the tool's inputs, by name."""
    tool = find_tool(name)
    inputs = Inputs(scene, {key: Given(value, Source(key)) for key, value in (given or {}).items()})
    return complete(execute(tool, inputs, tool.settle(settings, inputs.given)))


def run_on_files(name, scene, files, **settings):
    """As `run_tool`, with inputs that are read from files."""
    tool = find_tool(name)
    given = {each.name: each.read(str(files[each.name]), scene) for each in tool.inputs if each.name in files}
    return complete(execute(tool, Inputs(scene, given), tool.settle(settings, given)))


def fractions_of(result):
    planes = result.part("fractions").data
    return planes.reshape(len(planes), -1).T


def block_means(cube, ratio):
    rows, cols, bands = cube.shape
    return cube.reshape(rows // ratio, ratio, cols // ratio, ratio, bands).mean(axis=(1, 3))


def displaced(cube, shift=(0, 0), degrees=0.0):
    """The cube as seen from a grid that is shifted and turned, and where that grid's points lie on the cube's own."""
    angle, centre = np.radians(degrees), np.array(cube.shape[:2]) / 2
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])

    def truth(points):
        return (points - centre) @ turn + centre + shift

    places = truth(np.indices(cube.shape[:2]).reshape(2, -1).T + 0.5).T - 0.5
    bands = [map_coordinates(band, places, order=3, mode="reflect") for band in cube.transpose(2, 0, 1)]
    return np.transpose(bands).reshape(cube.shape), truth


def seen_by(sensor, cube, wavelengths):
    return cube @ sensors()[sensor].responses(wavelengths)


def rms(values):
    return float(np.sqrt(np.nanmean(np.square(values))))


def cubic_upsampled(coarse, ratio):
    """By SciPy, a band at a time."""
    return np.dstack([zoom(band, ratio, order=3, mode="reflect", grid_mode=True) for band in coarse.transpose(2, 0, 1)])


def sharpened(coarse, sharp, **settings):
    """The result of `crisp` on two arrays or scenes, and its cube."""
    coarse, sharp = (each if isinstance(each, Scene) else scene_of(each) for each in (coarse, sharp))
    result = run_tool("crisp", coarse, {"sharp": sharp}, **settings)
    return result, result.product.read()


def write_geotiff(path, cube, transform=None, crs=None):
    rows, cols, bands = cube.shape
    profile = {"height": rows, "width": cols, "count": bands, "dtype": "float32", "transform": transform, "crs": crs}
    with open_raster(path, "w", driver="GTiff", **profile) as raster:
        raster.write(cube.transpose(2, 0, 1).astype(np.float32))
    return path


THERMAL_NM = np.linspace(7880, 11490, 70)
GROUNDS = {
    "Rock": [{"granite": 1}],
    "Two rocks": [{"granite": 1}, {"phosphorite": 1}],
    "Stony soils": [{"granite": 1}, {"granite": 0.4, "loam": 0.6}, {"phosphorite": 0.5, "flat soil": 0.5}],
    "Soil with a little rock": [{"granite": 0.3, "loam": 0.7}, {"granite": 0.15, "flat soil": 0.85}],
    "Rocks and bare loam": [{"granite": 1}, {"phosphorite": 1}, {"loam": 1}],
}


def thermal_scene(library, grounds, seed, *, noise=0.0, cover=0.2, softness=0.05, side=80):
    """Radiance of patches of ground and of three plants, and each pixel's plant cover."""
    random, shape = np.random.default_rng(seed), (side, side)
    bare = np.array([sum(share * library[name] for name, share in ground.items()) for ground in grounds])
    plants = np.array([library[name] for name in ("agave", "palm", "tree")])
    bare, plants = (
        patchy_fractions(shape, len(each), random, size=14) @ each if len(each) > 1 else each for each in (bare, plants)
    )
    field = smooth_field(shape, 12, random).reshape(-1, 1)
    green = 0.5 + 0.5 * np.tanh((field - np.quantile(field, 1 - cover)) / softness) if cover else 0 * field
    kelvin = 305 + 4 * smooth_field(shape, 10, random).ravel()
    radiance = (1 - green) * bare * planck(THERMAL_NM, kelvin) + green * plants * planck(THERMAL_NM, kelvin - 6)
    return (radiance + random.normal(0, noise, radiance.shape)).reshape(side, side, -1), green.reshape(shape)


def mask_shares(radiance, cover, **settings):
    """How much of the vegetation the blackbody mask dims, and how much of the bare ground it leaves whole."""
    mask = run_tool("blackbody", scene_of(radiance, wavelengths_nm=THERMAL_NM), **settings).part("mask").data[0]
    return np.mean(mask[cover > 0.9] < 0.5), np.mean(mask[cover < 0.1] == 1)


def roi_of(mask, name="ROI"):
    return Roi(name, "#000000", "", mask.shape, (("add", Pixels.of(mask)),))


def csv_columns(path):
    return np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:].T


def planes_in(folder, name):
    return open_scene(str(next(folder.glob(f"{name}.tif"), folder / f"{name}.hdr"))).read()


@cache
def landscape():
    """A simulated cube of 120 × 144 × 46, its wavelengths, and its Landsat image."""
    wavelengths, spectra, fractions = terrain_truth((120, 144))
    cube, wavelengths = fractions @ spectra[:, ::3], wavelengths[::3]
    return cube, wavelengths, seen_by("tm", cube, wavelengths)


def bent_mixture(library, count, seed, *, variation=0.01, patchy=False, snr_db=35, side=100):
    """As `simulated_mixture`, but in every pixel each spectrum is bent by a smooth curve of that RMS."""
    random = np.random.default_rng(seed)
    spectra, bands = library[random.choice(len(library), count, replace=False)], library.shape[1]
    fractions = patchy_fractions((side, side), count, random) if patchy else dirichlet_fractions(side**2, count, random)
    bumps = np.exp(-0.5 * ((np.linspace(0, 8, bands) - np.arange(-1, 10)[:, None]) ** 2))
    bumps *= variation / np.sqrt((bumps**2).sum(axis=0).mean())
    pixels = sum(
        share[:, None] * spectrum * (1 + random.standard_normal((side**2, len(bumps))) @ bumps)
        for share, spectrum in zip(fractions.T, spectra, strict=True)
    )
    return with_noise(pixels, snr_db, random), spectra, fractions


def fields_on_slopes(slopes, seed=0):
    """Three fields of similar, varying materials, each 40 × 20, under skylight and a sun that varies."""
    random = np.random.default_rng(seed)
    spectra = 0.4 + 0.4 * made_up_spectra(3, 40, random)
    bends = random.normal(0, 0.004, (40, 60, 20)) @ np.cos(np.arange(20)[:, None] * np.linspace(0, np.pi, 40))
    direct, sky = np.exp(slopes * smooth_field((40, 60), 3, random))[..., None], np.geomspace(0.05, 0.005, 40)
    return with_noise(spectra.repeat(20, axis=0) * (1 + bends) * (direct + sky), 50, random)
