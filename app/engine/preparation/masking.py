"""Works out which pixels each kind of mask keeps."""

from functools import reduce
from pathlib import Path

import numpy as np

from algorithms.arrays import Mask, evenly_chosen
from algorithms.errors import InputError
from app.engine.preparation.background_removal import BackgroundSearch
from app.engine.preparation.band_math import calculate
from app.engine.work import by_tiles, complete
from app.formats.paths import files_of
from app.formats.rois.opening_and_saving import covered_by
from app.formats.rois.rasters import masks_on
from app.model.notice import Notice, doubt, note
from app.model.overrides import BackgroundMask, ConditionMask, DrawnMask, FileMask, MaskRule, MaterialMask
from app.model.preparation import Account, Masking, share_text
from app.model.recipe_contents import KeptRois
from app.model.roi import Pixels
from app.model.scene import Scene, Source


def masked_further(scene: Scene, rule: MaskRule) -> Masking:
    """The masks that the scene has, and this one."""
    kept, account = kept_by(rule, scene)
    earlier = scene.preparation.masking or Masking(np.ones(kept.shape, bool), Account())
    before = _with_data(scene)
    share = 1 - np.sum(kept & before) / max(before.sum(), 1)
    (what,) = account.history
    if share == 1:
        raise InputError(f"This would mask every pixel of {scene.name}: {what}.")
    notice = (
        note(f"Left out of every map and of the cover: {share_text(share)} of the pixels ({what}).")
        if share
        else (note if getattr(rule, "keeps", False) else doubt)(f"A mask leaves out no pixel of this scene ({what}).")
    )
    return Masking(kept & earlier.kept, earlier.account + Account(notices=(notice,)) + account)


def kept_by(rule: MaskRule, scene: Scene) -> tuple[Mask, Account]:
    doubts = doubts_of_length(scene, rule.rois) if isinstance(rule, DrawnMask) else []
    match rule:
        case BackgroundMask():
            return BackgroundSearch(scene).objects(_with_data(scene)), Account(("background removed",))
        case MaterialMask():
            names = ", ".join(rule.spectra.members[at].name for at in rule.materials)
            return ~_dominated(scene, rule), Account((f"masked where {names} dominates",))
        case ConditionMask():
            found = complete(calculate(scene, rule.expression))
            plane, what = found.plane[0], f"{'kept only' if rule.keeps else 'masked'} where {rule.expression}"
            if not np.isin(plane[np.isfinite(plane)], (0, 1)).all():
                raise InputError(f"'{rule.expression}' is no condition. Compare it with a number, as in R850 > 0.2.")
            return (plane == 1) == rule.keeps, Account((what,), tuple(each for each in found.notices if each.is_doubt))
        case FileMask():
            covered, name, files = covered_by(rule.location, scene), Path(rule.location).name, files_of(rule.location)
        case DrawnMask():
            covered, name, files = drawn_on(scene, rule.rois), ", ".join(roi.name for roi in rule.rois.rois), []
    return covered == rule.keeps, Account(
        (f"masked {'outside' if rule.keeps else 'inside'} {name}",), tuple(doubts), tuple(files)
    )


def drawn_on(scene: Scene, rois: KeptRois) -> Mask:
    """`rois` are of the scene before its crop."""
    top, bottom, left, right = scene.overrides.crop or (0, scene.rows, 0, scene.cols)
    whole = scene.as_read or scene
    if doubts_of_length(scene, rois):
        drawn = reduce(np.logical_or, map(rois.mask, rois.rois))
        return Pixels(0, 0, drawn).mask((whole.rows, whole.cols))[top:bottom, left:right]
    return np.any(list(masks_on(whole, rois)), axis=0)[top:bottom, left:right]


def doubts_of_length(scene: Scene, rois: KeptRois) -> list[Notice]:
    """Captures of one line-scan camera differ in their number of lines."""
    whole, (rows, cols) = scene.as_read or scene, rois.grid
    text = (
        f"{', '.join(roi.name for roi in rois.rois)} was drawn on a capture of {rows:,} lines, and this has "
        f"{whole.rows:,}. It is put in the same place from the top, so check that it fits."
    )
    return [doubt(text)] * (
        cols == whole.cols and rows != whole.rows and not (rois.georeference and whole.georeference)
    )


def _with_data(scene: Scene) -> Mask:
    if scene.no_data is None and scene.valid is None and scene.cube.dtype.kind != "f":
        return np.ones((scene.rows, scene.cols), bool) if scene.kept is None else scene.kept
    bands = evenly_chosen(scene.good_bands, 3)
    parts = by_tiles("", lambda rows: np.isfinite(scene.read(rows, bands=bands)).any(axis=2), scene.tiles(65_536))
    return np.vstack(complete(parts))


def _dominated(scene: Scene, rule: MaterialMask) -> Mask:
    # The solvers take a while to load, and describing a scene seldom needs them.
    from app.engine.fitting import draft_for, on_scene
    from app.engine.inputs.spectra import carried

    spectra = carried(rule.spectra.endmembers, rule.spectra.wavelengths, Source("the mask"), scene).value
    model = on_scene(rule.model, scene) if rule.model else draft_for(scene, spectra, rule.unmixing)

    def dominated(rows: slice) -> Mask:
        unmixed = model.solve(scene.pixels(rows, bands=model.intake.reads))
        return np.isin(unmixed.dominant - 1, rule.materials)

    return np.concatenate(complete(by_tiles("", dominated, scene.tiles()))).reshape(scene.rows, scene.cols)
