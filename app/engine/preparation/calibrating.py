"""Works out a scene's calibration from white and dark references."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.errors import InputError
from algorithms.preparation.detector import columns_off_the_tile, dead_elements, nearest_filled
from app.engine.preparation.exposures import differ, signal_ratio
from app.engine.preparation.masking import doubts_of_length, drawn_on
from app.engine.preparation.panels import Reading, as_fractions, ceilings_in, stored_sample
from app.engine.sampling import overview_grid
from app.formats.cubes.dark_lines import first_dark_line, lines_of
from app.formats.cubes.exposure import Exposure, exposure_of, is_converted
from app.formats.cubes.frames import SHADES, Shade, frame_beside, is_named_for_another, is_same_frame, own_frame
from app.formats.cubes.opening import open_fitting
from app.formats.paths import files_of, full_path
from app.formats.pointers import check_link
from app.formats.rois.opening_and_saving import covered_by, has_shapes
from app.formats.spectra.opening import open_spectra
from app.model.bands import describe_bands
from app.model.notice import Notice, doubt, note
from app.model.overridden_scene import overridden
from app.model.overrides import NONE, OWN, Overrides
from app.model.preparation import Account, Calibration, Preparation, share_text
from app.model.recipe_contents import KeptRois
from app.model.scene import Scene

BRIGHTEST_WHITE, NEAR_NOTHING = 1.1, 0.002
MOSTLY, UNEVEN, OTHER_WAVELENGTH_NM = 0.5, 0.15, 1.0
ODD_SHARE, TOO_BRIGHT, TOO_DARK, MANY_SATURATED = 0.1, 1.3, -0.03, 0.05


def with_own_frames_named(scene: Scene, wanted: Overrides) -> Overrides:
    """A frame that is the capture's own is recorded as such, so that a recipe finds another capture's."""
    for shade in SHADES:
        location = getattr(wanted, shade)
        is_new_file = isinstance(location, str) and location not in (OWN, NONE, getattr(scene.overrides, shade))
        if is_new_file and (own := own_frame(scene, shade)) and is_same_frame(full_path(location), own):
            wanted = replace(wanted, **{shade: OWN})  # type: ignore[arg-type]
    if wanted.dark is None and wanted.white not in (None, NONE, scene.overrides.white):
        if own_frame(scene, "dark"):
            wanted = replace(wanted, dark=OWN)
        elif isinstance(wanted.white, str) and wanted.white != OWN:
            beside = frame_beside(full_path(wanted.white), "dark")
            wanted = replace(wanted, dark=str(beside) if beside else None)
    if wanted.white in (None, NONE) and wanted.white_reflectance is not None:
        if wanted.white is None:
            raise InputError("A reflectance for the white needs a white reference.", hint="Give one with --white.")
        wanted = replace(wanted, white_reflectance=None)
    return wanted


def calibration_for(scene: Scene) -> Calibration:
    """As the overrides ask of a scene that has none yet."""
    return _Calibrating(scene).worked_out()


class _Calibrating:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._wanted = scene, scene.overrides
        self._whole = overridden(scene, crop=None)
        self._notices: list[Notice] = []
        self._files: list[Path] = []
        self._names: list[str] = []

    def worked_out(self) -> Calibration:
        wanted, whole = self._wanted, self._whole
        white = None if wanted.white in (None, NONE) else self._white()
        ceilings = ceilings_in(whole, *([white] if isinstance(white, Scene) else []))
        shape = (whole.cols, whole.bands)
        dark_frame = self._dark()
        dark = np.broadcast_to(Reading.of(dark_frame, ()).mean if dark_frame else 0, shape).astype(np.float32)
        if white is None:
            gain = np.ones(shape)
        elif isinstance(white, Scene):
            gain = self._reflectance() / self._frame_signal(white, dark_frame, dark, ceilings)
        else:
            gain = self._reflectance() / self._signal(white, dark, ceilings)
        calibration = Calibration(
            dark, np.broadcast_to(gain, shape).astype(np.float32), ceilings, white is not None, Account()
        )
        self._check(calibration)
        what = f"{'dark subtracted, from' if white is None else 'calibrated with'} {' and '.join(self._names)}"
        notice = note(f"{what[0].upper()}{what[1:]}.")
        return replace(calibration, account=Account((what,), (notice, *self._notices), tuple(self._files)))

    def _white(self) -> Scene | Mask:
        """A frame, or the pixels of a panel."""
        white, scene = self._wanted.white, self._scene
        assert white is not None
        if isinstance(white, KeptRois):
            self._names.append(f"the panel {', '.join(roi.name for roi in white.rois)}")
            self._notices += doubts_of_length(self._whole, white)
            return drawn_on(self._whole, white)
        if white == OWN or not has_shapes(white):
            frame = self._opened("white", white)
            if frame.bands > 1 or scene.bands == 1:
                return self._as_frame("white", frame)
            with suppress(InputError):
                return self._panel_in(white, self._whole)
        return self._panel_in(white, scene)

    def _panel_in(self, location: str, scene: Scene) -> Mask:
        panel = np.zeros((self._whole.rows, self._whole.cols), bool)
        top, bottom, left, right = scene.overrides.crop or (0, scene.rows, 0, scene.cols)
        panel[top:bottom, left:right] = covered_by(location, scene)
        self._names.append(f"the panel in {Path(location).name}")
        self._files += files_of(location)
        return panel

    def _opened(self, shade: Shade, location: str) -> Scene:
        if location != OWN:
            return _open_frame(location, self._whole)
        if (own := own_frame(self._scene, shade)) is None:
            raise InputError(
                f"{self._scene.name} has no {shade} frame of its own beside it, such as {shade.upper()}REF_"
                f"{Path(self._scene.source.location).stem} or {shade}Reference. Choose a file for it.",
                hint=f"That is --{shade} FILE.",
            )
        if is_named_for_another(own, self._scene):
            self._notices.append(
                doubt(f"{own.name} is the only {shade} frame here, but is named after another capture.")
            )
        return _open_found(own, self._scene)

    def _as_frame(self, shade: Shade, frame: Scene) -> Scene:
        whole, frame = self._whole, lines_of(frame, dark=shade == "dark")
        if frame.bands != whole.bands or frame.cols not in (1, whole.cols):
            raise InputError(
                f"The {shade} frame {frame.name} has {frame.cols} columns and {frame.bands} bands, and {whole.name} "
                f"has {whole.cols} columns and {whole.bands} bands. Both must be of one camera and one binning."
            )
        self._names.append(frame.name)
        self._files += frame.source.files
        original = whole.as_read or whole
        ours, theirs = original.wavelengths_nm, frame.wavelengths_nm
        if ours is not None and theirs is not None and (apart := np.abs(ours - theirs).max()) > OTHER_WAVELENGTH_NM:
            self._notices.append(doubt(f"The bands of {frame.name} lie up to {apart:.3g} nm from the scene's."))
        # A frame of zeros or of saturated values is no fill.
        frame = replace(frame, no_data=frame.no_data if (frame.no_data or 0) < 0 else None, valid=None)
        frame = replace(frame, scaling=frame.scaling or original.scaling)
        return overridden(frame, scale=self._wanted.scale, offset=self._wanted.offset)

    def _dark(self) -> Scene | None:
        if (location := self._wanted.dark or NONE) == NONE:
            text = "There is no dark frame, so black is taken to read 0."
            self._notices.append(note(f"{text} If it reads more, dark surfaces come out too bright."))
            return None
        frame = self._as_frame("dark", self._opened("dark", location))
        ours, theirs = self._exposure(self._whole), self._exposure(frame)
        if differ(ours, theirs):
            # One frame cannot tell the fixed offset, which is most of it, from the part that grows with time.
            text = f"{frame.name} was taken at {theirs} and the scene at {ours}."
            self._notices.append(note(f"{text} It is subtracted as it is, since black is mostly a fixed offset."))
        return frame

    def _exposure(self, scene: Scene | None) -> Exposure:
        exposure = exposure_of(scene) if scene else Exposure()
        self._files += [each for each in exposure.files if each not in self._files]
        return exposure

    def _dark_of_white(self, white: Scene, dark: Scene) -> Scene | None:
        """Return a dark frame that suits the white better than the capture's does, if one was saved with it."""
        path, exposure = Path(white.source.location), self._exposure(white)
        if own := frame_beside(path, "whitedark"):
            return self._as_frame("dark", _open_found(own, white))
        if first_dark_line(uncut := _open_frame(white.source.location, self._whole)):
            return self._as_frame("dark", uncut)
        if differ(exposure, self._exposure(dark)) and (beside := frame_beside(path, "dark")):
            frame = _open_found(beside, white)
            if not differ(exposure, exposure_of(frame)):
                return self._as_frame("dark", frame)
        return None

    def _frame_signal(
        self, white: Scene, dark_frame: Scene | None, dark: Floats, ceilings: tuple[float, ...]
    ) -> Floats:
        """Return what the white, less its dark, would have read at the capture's exposure."""
        whole, its_dark = self._whole, dark_frame and self._dark_of_white(white, dark_frame)
        signal = self._signal(white, Reading.of(its_dark, ()).mean if its_dark else dark, ceilings)
        if is_converted(whole) or not _is_scaled_alike(white, whole):
            return signal
        # A dark frame is taken at the exposure of what it belongs to.
        ours = self._exposure(whole) or self._exposure(dark_frame)
        theirs = self._exposure(white) or self._exposure(its_dark)

        def uncorrected() -> Floats:
            rows, cols = overview_grid(whole, 1000)
            values = (whole.read(rows, cols) - dark[cols]) / np.broadcast_to(signal, dark.shape)[cols]
            return np.ma.median(np.ma.masked_invalid(values.reshape(-1, whole.bands)), axis=0).filled(np.nan)

        if ours.gain_mode and theirs.gain_mode and ours.gain_mode != theirs.gain_mode:
            text = f"The scene's gain was '{ours.gain_mode}' and the white's '{theirs.gain_mode}'."
            self._notices.append(doubt(f"{text} No file says how much those differ. Use a white of the same gain."))
        ratio = signal_ratio(whole, ours, theirs, self._wanted.gain_units, uncorrected)
        if differ(ours, theirs):
            self._notices.append(note(f"Corrected for exposure: the white was taken at {theirs}, the scene at {ours}."))
        elif bool(ours.times) != bool(theirs.times):
            silent = white if ours.times else whole
            self._notices.append(note(f"{silent.name} records no exposure time, so the two are taken to match."))
        return signal * ratio

    def _signal(self, white: Scene | Mask, dark: Floats, ceilings: tuple[float, ...]) -> Floats:
        """White less dark, with NaN where that is dead or saturated."""
        reading = Reading.of(white, ceilings) if isinstance(white, Scene) else self._panel(white, dark, ceilings)
        signal = reading.mean - (dark if isinstance(white, Scene) else 0)
        covered, saturated = reading.columns, reading.is_saturated
        if len(covered) == len(signal) > 1:
            signal, saturated = nearest_filled(signal, covered), nearest_filled(saturated, covered)
        dead = dead_elements(signal) & ~saturated
        if (off_tile := columns_off_the_tile(signal)).any():
            self._notices.append(
                doubt(
                    "The white drops abruptly, as if the tile did not fill the line. "
                    f"Its {off_tile.sum()} dim columns have no data."
                )
            )
            dead[off_tile] = False
        lost = (dead | saturated).mean(axis=0) > MOSTLY
        if lost.all() or lost[self._scene.good_bands].all():
            cause = (
                "is saturated"
                if saturated.mean() > dead.mean()
                else "is no brighter than the dark. Are they swapped? It fails"
            )
            raise InputError(f"The white reference {cause} in every band.")
        self._tell_of(np.broadcast_to(saturated, signal.shape), dead, lost)
        with np.errstate(all="ignore"):
            spread = np.ma.median(np.ma.masked_invalid((reading.deviation / signal)[:, ~lost]))
        if spread > UNEVEN:
            text = f"The white reference varies by {spread:.0%} from pixel to pixel. Does it show only the panel?"
            self._notices.append(doubt(text))
        return np.where(dead | saturated | lost | off_tile[:, None], np.nan, signal)

    def _panel(self, panel: Mask, dark: Floats, ceilings: tuple[float, ...]) -> Reading:
        less_dark = Calibration(dark, np.ones_like(dark), (), False, Account())
        reading = Reading.of(replace(self._whole, calibration=less_dark, kept=None), ceilings, panel)
        if not reading.columns.any():
            raise InputError(f"The white panel covers no pixel of {self._scene.name} that has data.")
        left, right = (self._wanted.crop or (0, 0, 0, self._whole.cols))[2:]
        if replace(reading, counts=reading.counts[left:right], saturated=reading.saturated[left:right]).spans_the_scene:
            self._notices.append(note("The panel spans the scene, so each column has its own white."))
            return reading
        text = "The panel gives all columns one white. Uneven light across the line stays, unless it spans them all."
        self._notices.append(note(text))
        return reading.pooled

    def _tell_of(self, saturated: Mask, dead: Mask, lost: Mask) -> None:
        for marked, level, why in ((saturated, doubt, "saturated in the white reference"), (dead, note, "dead")):
            if bands := np.flatnonzero(lost & (marked.mean(axis=0) >= MOSTLY / 2)).tolist():
                self._notices.append(level(f"Left out for being {why}: {describe_bands(bands)}."))
            if count := int(marked[:, ~lost].sum()):
                text = f"Detector elements that are {why} are left out: {count:,}."
                whole = np.flatnonzero(marked[:, ~lost].mean(axis=1) > MOSTLY)
                listed = ", ".join(map(str, whole[:8])) + "…" * (len(whole) > 8)
                self._notices.append(level(text + f" These columns have no data: {listed}." * bool(len(whole))))

    def _reflectance(self) -> Floats:
        given = self._wanted.white_reflectance
        if isinstance(given, str):
            spectra = open_spectra(given)
            if len(spectra.names) > 1:
                raise InputError(f"{Path(given).name} holds {len(spectra.names)} spectra. Give the white's alone.")
            self._files += spectra.source.files
            known, notices = as_fractions(spectra.on_bands_of(self._whole)[0], Path(given).name)
            if lacking := np.flatnonzero(~(known > 0)).tolist():
                notices.append(
                    note(f"Left out, since {Path(given).name} has no value there: {describe_bands(lacking)}.")
                )
            self._notices += notices
            return np.where(known > 0, known, np.nan)
        if given is not None and not 0 < given <= BRIGHTEST_WHITE:
            raise InputError(f"The white's reflectance must lie between 0 and 1, not {given:g}.")
        text = f"The white is taken to reflect {100 * (given or 1):g}%."
        self._notices.append(note(text, hint="Give another with --white-reflectance."))
        return np.array(given or 1.0)

    def _check(self, calibration: Calibration) -> None:
        scene = overridden(self._scene, Preparation(calibration))
        stored = stored_sample(scene)[:, scene.good_bands]
        if share := float(np.isin(stored, calibration.ceilings).any(axis=1).mean()):
            text = f"{share_text(share)} of the pixels are saturated in some bands. Those values are left out."
            self._notices.append((doubt if share > MANY_SATURATED else note)(text[0].upper() + text[1:]))
        levels = np.ma.median(np.ma.masked_invalid(scene.pixels(*overview_grid(scene, 1000))), axis=1).compressed()
        if not (calibration.gives_reflectance and len(levels)):
            return
        odd = {"well above 1": levels > TOO_BRIGHT, "below 0": levels < TOO_DARK}
        odd["nearly 0"] = np.full(1, np.abs(levels).max() < NEAR_NOTHING)
        for what, share in ((what, each.mean()) for what, each in odd.items()):
            if share > ODD_SHARE:
                advice = "Check that the references belong to this capture, and that it is not calibrated already."
                self._notices.append(doubt(f"The reflectance of {share:.0%} of the pixels is {what}. {advice}"))


def _is_scaled_alike(frame: Scene, scene: Scene) -> bool:
    """Tell whether both headers scale their counts by the same gains. Gains that differ allow for the exposure."""
    ours, theirs = ((each.as_read or each).scaling for each in (scene, frame))
    return not (ours and theirs) or np.allclose(ours.gain, theirs.gain, rtol=1e-3, atol=0)


def _open_found(frame: Path, beside: Scene) -> Scene:
    """Open a frame that the analyst did not pick, under the rule for files that point at others."""
    check_link(frame, found_from=Path(beside.source.location))
    return _open_frame(str(frame), beside)


def _open_frame(location: str, capture: Scene) -> Scene:
    """Open a frame. The capture's columns and bands settle the axes of a bare array."""
    capture = capture.as_read or capture
    return open_fitting(location, lambda frame: frame.bands == capture.bands and frame.cols in (1, capture.cols))
