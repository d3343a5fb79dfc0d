"""A thermal scene as emissivity and temperature."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.thermal.planck import USUAL_PEAK, radiance_at, separate_emissivity, separate_in_single_precision
from algorithms.thermal.units import EMISSIVITY, KELVIN, UNITS, cube_units, gain_to_one, unit_factors
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Given, Input, Inputs
from app.engine.sampling import overview_grid, sample_pixels
from app.engine.settings import AUTO, Parameters, setting
from app.engine.shared_settings import band_range_setting
from app.engine.work import Work, by_tiles
from app.formats.spectra.atmosphere import read_atmosphere
from app.model.cache import allocate
from app.model.notice import Notice, doubt, note
from app.model.result import Origin, Planes, Result
from app.model.scene import Scene

PURPOSE = "Thermal scenes"
THERMAL_NM = (7000, 15_000)
FEWEST_BANDS = 3
CLEAR_ENOUGH = 0.6
"""Of the best transmittance. Correcting a murkier band would mostly magnify its errors."""
PLAUSIBLE_KELVIN = (230, 350)
RADIANCES = {name: label for name, (label, _) in UNITS.items()}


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
        "What the cube holds. auto takes the units that give earthly temperatures, and says which.",
        choices={AUTO: "Automatic", EMISSIVITY: "Emissivity", KELVIN: "Brightness temperature (K)"} | RADIANCES,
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


def thermal_bands(inputs: Inputs, parameters: EmissionParameters) -> Integers:
    scene, atmosphere = inputs.scene, inputs.get(ATMOSPHERE)
    if scene.wavelengths_nm is None:
        raise InputError(f"{scene.name} has no wavelengths. Give them in the scene's properties (--wavelengths).")
    bands = bands_in(scene, parameters.band_range)
    wavelengths = scene.wavelengths_nm[bands]
    bands = bands[(wavelengths >= THERMAL_NM[0]) & (wavelengths <= THERMAL_NM[1])]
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
    (low, high), (coldest, hottest) = np.nanpercentile(some, [1, 99]), PLAUSIBLE_KELVIN
    most = f"Most temperatures lie from {low:.0f} to {high:.0f} K ({low - 273.15:.0f} to {high - 273.15:.0f} °C)"
    if low < coldest or high > hottest:
        return doubt(f"{most}, which is implausible for land or water. Check the units and the scale.")
    strays = sum(int(np.sum((row < coldest) | (row > hottest))) for row in kelvin)
    odd = f" Pixels outside {coldest} to {hottest} K, which may be fires, metal or faults of the sensor: {strays:,}."
    return note(f"{most}." + odd * bool(strays))


def _guess_notice(units: str, rivals: tuple[str, ...], usual: Floats, wavelengths_nm: Floats) -> Notice:
    def label(name: str) -> str:
        return {**RADIANCES, KELVIN: "brightness temperatures"}.get(name, name)

    def reading(name: str) -> str:
        if name == EMISSIVITY:
            return label(name)
        radiance = radiance_at(usual, wavelengths_nm) if name == KELVIN else usual * unit_factors(name, wavelengths_nm)
        return f"{label(name)}, with the ground near {separate_emissivity(radiance, wavelengths_nm)[1] - 273.15:.0f} °C"

    if not rivals:
        return note(f"The values were taken as {label(units)}. If they are not, set the units.")
    return doubt(
        f"The units are unsure. The values were taken as {reading(units)}, but could about as well be "
        f"{', or '.join(map(reading, rivals))}. Look the units up, and set them."
    )


def _reader(inputs: Inputs, parameters: EmissionParameters) -> tuple[Reader, str, list[Notice]]:
    scene, atmosphere = inputs.scene, inputs.get(ATMOSPHERE)
    read = Reader(scene, thermal_bands(inputs, parameters), parameters.binning)
    pixels = sample_pixels(scene, 4000, read.bands)
    pixels, notices = pixels[pixels.any(axis=1)], []
    if not len(pixels):
        raise InputError(f"{scene.name} has no pixel with data in every thermal band.")
    units: str | None = parameters.units
    if units == AUTO:
        guess = cube_units(pixels, read.band_nm, may_be_emissivity=atmosphere is None)
        if units := guess.units:
            notices.append(_guess_notice(units, guess.rivals, np.median(pixels, axis=0), read.band_nm))
    if units is None:
        raise InputError(
            f"The values of {scene.name}, near {np.median(pixels):.3g}, give an earthly temperature in no usual unit "
            "of radiance. Choose the units, or set the scale in the scene's properties (--scale)."
        )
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
    PURPOSE,
    "Separates thermal radiance into temperature and emissivity.",
    "Emissivity normalisation, after Kealy and Hook (1993)",
    EmissionParameters,
    separate,
    inputs=(ATMOSPHERE,),
    learns=False,
    rank=82,
    leads_to="blackbody",
    for_paper="Temperature and emissivity were separated by emissivity normalisation (Kealy and Hook 1993).",
)
