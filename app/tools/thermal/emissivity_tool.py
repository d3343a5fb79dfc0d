"""A thermal scene as emissivity and temperature."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError, UnsettledError
from algorithms.thermal.planck import USUAL_PEAK, radiance_at, separate_in_single_precision
from algorithms.thermal.units import EMISSIVITY, KELVIN, UNITS, Reading, cube_readings, gain_to_one, unit_factors
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Given, Input, Inputs
from app.engine.sampling import overview_grid, sample_pixels
from app.engine.settings import AUTO, Parameters, setting
from app.engine.shared_settings import band_range_setting
from app.engine.tasks import Task
from app.engine.work import Work, by_tiles
from app.formats.cubes.recorded_settings import stated_thermal_units
from app.formats.spectra.atmosphere import read_atmosphere
from app.model.cache import allocate
from app.model.notice import Notice, doubt, note
from app.model.overrides import WAVELENGTHS_HINT
from app.model.result import Origin, Planes, Result
from app.model.scene import Scene

THERMAL_NM = (7000, 15_000)
FEWEST_BANDS = 3
CLEAR_ENOUGH = 0.6
"""Of the best transmittance. Correcting a murkier band would mostly magnify its errors."""
LAND_KELVIN = (230, 350)
LABELS = {EMISSIVITY: "Emissivity", KELVIN: "Brightness temperature (K)"} | {name: UNITS[name][0] for name in UNITS}


class AtmosphereInput(Input[Floats]):
    patterns = "*.csv *.tsv *.txt *.chn"

    def load(self, location: str, scene: Scene) -> Given[Floats]:
        spectra = read_atmosphere(location)
        return Given(spectra.on_bands_of(scene), spectra.source, spectra.notices)


ATMOSPHERE = AtmosphereInput(
    "atmosphere",
    "Atmosphere",
    "A table of wavelength, transmittance and path radiance, or a MODTRAN 6 .chn file.",
    without="No correction",
    advanced=True,
)


class EmissionParameters(Parameters):
    units: Literal[
        "auto",
        "w/m2/sr/um",
        "microflicks",
        "uw/cm2/sr/nm",
        "w/cm2/sr/um",
        "w/m2/sr/nm",
        "w/m2/sr/cm-1",
        "mw/m2/sr/cm-1",
        "kelvin",
        "emissivity",
    ] = setting(
        AUTO,
        "Units",
        "What the cube holds. “Automatic” judges by the spectrum's level and shape, and asks if two readings remain.",
        choices={AUTO: "Automatic"} | LABELS,
    )
    peak_emissivity: float = setting(
        USUAL_PEAK,
        "Peak emissivity",
        "ε₀: every spectrum is taken to reach this somewhere. An error of 0.01 is about 0.6 K.",
        limits=(0.5, 1),
        advanced=True,
    )
    band_range: str = band_range_setting()
    binning: int = setting(
        1, "Bin bands", "Average this many neighbours, to lessen noise.", limits=(1, 100), advanced=True
    )


@dataclass(frozen=True, eq=False)
class Reader:
    """Gives a scene's usable thermal bands as they left the ground, binned."""

    scene: Scene
    bands: Integers
    binning: int
    gain: Floats | float = 1.0
    offset: Floats | float = 0.0
    in_kelvin: bool = False

    @property
    def band_nm(self) -> Floats:
        assert self.scene.wavelengths_nm is not None
        return self.scene.wavelengths_nm[self.bands]

    def binned(self, values: Floats) -> Floats:
        """Along the first axis."""
        if self.binning == 1:
            return values
        bins = len(self.bands) // self.binning
        rising = values[np.argsort(self.band_nm)[: bins * self.binning]]
        return rising.reshape(bins, self.binning, *values.shape[1:]).mean(axis=1)

    def __call__(self, rows: slice) -> Floats:
        """(bands, pixels) in single precision, which the caller may change."""
        stored = self.scene.read(rows, bands=self.bands)
        stored = radiance_at(stored, self.band_nm) if self.in_kelvin else stored
        gain, offset = (np.reshape(each, (-1, 1, 1)).astype(stored.dtype) for each in (self.gain, self.offset))
        values = np.empty((len(self.bands), *stored.shape[:2]), np.float32)
        with np.errstate(all="ignore"):
            np.multiply(stored.transpose(2, 0, 1), gain, out=values, casting="same_kind")
        if offset.any():
            values += offset
        down, across = np.nonzero(stored[:, :, 0] == 0)
        is_blank = ~stored[down, across].any(axis=1)
        values[:, down[is_blank], across[is_blank]] = np.nan
        return self.binned(values.reshape(len(values), -1))


def _thermal_among(scene: Scene, bands: Integers) -> Integers:
    assert scene.wavelengths_nm is not None
    return bands[(scene.wavelengths_nm[bands] >= THERMAL_NM[0]) & (scene.wavelengths_nm[bands] <= THERMAL_NM[1])]


def thermal_bands(inputs: Inputs, parameters: EmissionParameters) -> Integers:
    scene, atmosphere = inputs.scene, inputs.get(ATMOSPHERE)
    if scene.wavelengths_nm is None:
        raise InputError(
            f"{scene.name} has no wavelengths. Give them in the scene's properties.", hint=WAVELENGTHS_HINT
        )
    bands = bands_in(scene, parameters.band_range)
    wavelengths = scene.wavelengths_nm[bands]
    bands = _thermal_among(scene, bands)
    if not len(bands):
        raise InputError(
            f"{scene.name} has no thermal bands, from 7 to 15 µm. Those in use run from {wavelengths.min() / 1000:.3g} "
            f"to {wavelengths.max() / 1000:.3g} µm."
        )
    if atmosphere is not None:
        through = np.where(np.isfinite(atmosphere[:, bands]).all(axis=0), atmosphere[0, bands], 0)
        bands = bands[through > CLEAR_ENOUGH * through.max()]
    if len(bands) < FEWEST_BANDS * parameters.binning:
        raise InputError(
            f"Emissivity takes at least {FEWEST_BANDS} thermal bands, and only {len(bands) // parameters.binning} "
            "can be used. Check the band range, the binning and any atmosphere."
        )
    return bands


def separate(inputs: Inputs, parameters: EmissionParameters) -> Work[Result]:
    """Its planes are the temperature, unless the scene holds emissivity already, and then the emissivity."""
    scene = inputs.scene
    read, units, notices = _reader(inputs, parameters)
    wavelengths, grid = read.binned(read.band_nm), (scene.rows, scene.cols)
    values, kelvin = allocate((len(wavelengths), *grid)), allocate((1, *grid))

    def work_out(rows: slice) -> None:
        spectra = read(rows)
        if units != EMISSIVITY:
            found = separate_in_single_precision(spectra, wavelengths, parameters.peak_emissivity)
            kelvin[0, rows] = found.reshape(-1, scene.cols)
        values[:, rows] = spectra.reshape(len(spectra), -1, scene.cols)

    yield from by_tiles("Working out emissivity", work_out, scene.tiles())
    names = tuple(f"{each:.0f} nm" for each in wavelengths)
    planes = [Planes(EMISSIVITY, "Emissivity", names, values, wavelengths_nm=tuple(wavelengths.tolist()))]
    figures: dict[str, object] = {"units": units, "bands": read.bands.tolist()}
    if units != EMISSIVITY:
        planes.insert(0, Planes("temperature", "Temperature", ("Temperature (K)",), kelvin))
        some = kelvin[0][overview_grid(scene, 100_000)]
        if np.isnan(some).all():
            raise InputError(f"No pixel of {scene.name} has a positive radiance. Check the units and any atmosphere.")
        figures["median_kelvin"] = float(np.nanmedian(some))
        notices.append(_temperatures_notice(some, kelvin[0]))
    return Result(tuple(planes), figures=figures, notices=tuple(notices), origin=Origin(parameters={"units": units}))


def _temperatures_notice(some: Floats, kelvin: Floats) -> Notice:
    low, high = np.nanpercentile(some, [1, 99])
    most = f"Most temperatures lie from {low:.0f} to {high:.0f} K ({low - 273.15:.0f} to {high - 273.15:.0f} °C)."
    coldest, hottest = LAND_KELVIN
    strays = sum(int(np.sum((row < coldest) | (row > hottest))) for row in kelvin)
    odd = f" Pixels outside {coldest} to {hottest} K, which may be fires, metal or faults of the sensor: {strays:,}."
    return note(most + odd * bool(strays and coldest <= np.nanmedian(some) <= hottest))


def _in_a_sentence(units: str) -> str:
    return {EMISSIVITY: "emissivity", KELVIN: "brightness temperatures"}.get(units, LABELS[units])


def _described(reading: Reading) -> str:
    label = LABELS[reading.units]
    return f"{label}, near {reading.kelvin - 273.15:,.0f} °C" if reading.kelvin else label


def _sample(scene: Scene, bands: Integers) -> Floats:
    pixels = sample_pixels(scene, 4000, bands)
    return pixels[pixels.any(axis=1)]


def _judged_units(scene: Scene, pixels: Floats, band_nm: Floats, *, may_be_emissivity: bool) -> tuple[str, Notice]:
    """Return the only units that fit the values, and a note of them. Raise if none or several do."""
    stated = stated_thermal_units(scene)
    readings = cube_readings(pixels, band_nm, may_be_emissivity=may_be_emissivity, stated=stated)
    if len(readings) > 1:
        # The bands that were left out are in the same units, and show more of the shape.
        every_band = _thermal_among(scene, scene.good_bands)
        assert scene.wavelengths_nm is not None
        if len(every_band) > len(band_nm) and len(wider := _sample(scene, every_band)):
            fitting = cube_readings(wider, scene.wavelengths_nm[every_band], stated=stated)
            readings = [each for each in readings if each.units in {other.units for other in fitting}] or readings
    if not readings:
        raise InputError(
            f"The values of {scene.name}, near {np.median(pixels):.3g}, follow Planck's law in no usual unit. "
            "Choose the units, or set the scale in the scene's properties.",
            hint="Use --set units=NAME, or --scale.",
        )
    if len(readings) > 1:
        raise UnsettledError(
            f"The values of {scene.name} can be read in more than one way. Which units and temperature are right?",
            "units",
            {_described(each) + " (as the file says)" * (each.units == stated): each.units for each in readings},
        )
    units = readings[0].units
    why = "as the file says" if units == stated else "which alone fits their level and their spectrum's shape"
    return units, note(f"The values were taken as {_in_a_sentence(units)}, {why}.")


def _doubts_of_chosen(units: str, pixels: Floats, band_nm: Floats) -> list[Notice]:
    """Doubt the analyst's units if the values go against them even more strongly than they could against a header."""
    readings = cube_readings(pixels, band_nm, stated=units)
    if readings and readings[0].units == units:
        return []
    better = f" They fit {_described(readings[0])}." if readings else ""
    return [doubt(f"The values are implausible as {_in_a_sentence(units)}.{better} Check the units and the scale.")]


def _reader(inputs: Inputs, parameters: EmissionParameters) -> tuple[Reader, str, list[Notice]]:
    scene, atmosphere = inputs.scene, inputs.get(ATMOSPHERE)
    read = Reader(scene, thermal_bands(inputs, parameters), parameters.binning)
    pixels = _sample(scene, read.bands)
    if not len(pixels):
        raise InputError(f"{scene.name} has no pixel with data in every thermal band.")
    units: str = parameters.units
    notices = []
    if units == AUTO:
        units, notice = _judged_units(scene, pixels, read.band_nm, may_be_emissivity=atmosphere is None)
        notices.append(notice)
    else:
        notices += _doubts_of_chosen(units, pixels, read.band_nm)
    if units == EMISSIVITY:
        if atmosphere is not None:
            raise InputError("An atmosphere corrects radiance, and this cube is said to hold emissivity.")
        return replace(read, gain=gain_to_one(pixels)), units, notices
    through, glow = (1.0, 0.0) if atmosphere is None else atmosphere[:, read.bands]
    if atmosphere is not None:
        notices.append(note(f"The atmosphere is clear enough in {len(read.bands)} bands, and the rest were left out."))
    factors = 1.0 if units == KELVIN else unit_factors(units, read.band_nm)
    return replace(read, gain=factors / through, offset=-glow / through, in_kelvin=units == KELVIN), units, notices


TOOL = Tool(
    "emissivity",
    "Emissivity and temperature",
    Task.THERMAL,
    "Separates thermal radiance into temperature and emissivity.",
    "Emissivity normalisation, after Kealy and Hook (1993)",
    EmissionParameters,
    separate,
    inputs=(ATMOSPHERE,),
    learns=False,
    rank=10,
    method="Emissivity and temperature",
    leads_to="blackbody",
    for_paper="Temperature and emissivity were separated by emissivity normalisation (Kealy and Hook 1993).",
)
