"""Makes a result of the materials that a comparison of dates found, so that they can be named, joined or taught."""

from dataclasses import replace

from app.engine.inputs.spectra import carried
from app.engine.runs.recipe_recording import after_mapping
from app.engine.scene_unmixing import map_with
from app.engine.work import Work
from app.model.changes import SPECTRA
from app.model.endmembers import EndmemberSet
from app.model.findings import FINDINGS
from app.model.result import Origin, Result
from app.model.scene import Scene, Source


def materials_of_dates(comparison: Result, scene: Scene, title: str) -> Work[Result]:
    """Map the first date with a comparison's own model. Its materials are unnamed again, and get the same guesses."""
    model = comparison.model
    assert model is not None
    colours = next(each.colours for each in comparison.curves if each.key == SPECTRA)
    owners = model.owners.tolist()
    members = EndmemberSet.of(
        model.own_bands.spread(model.variants, model.bands),
        names=[f"Material {owner + 1}" for owner in owners],
        colours=[colours[owner] for owner in owners],
    )
    for material in set(owners):
        if len(ids := [at for at, owner in enumerate(owners) if owner == material]) > 1:
            members = members.grouped(dict.fromkeys(ids, 1.0))
    members = carried(members, model.own_bands.wavelengths_nm, Source(comparison.title), scene).value
    result = yield from map_with(scene, members, model)
    findings = [each for each in result.figures[FINDINGS] if each["kind"] != "borrowed"]  # it saw this date too
    result = replace(result, figures={**result.figures, FINDINGS: findings})
    origin = Origin("unmix", {"unmixing": "auto"}, learned_from="all the dates")
    return after_mapping(replace(result, title=title, scene_id=scene.id, origin=origin), scene)
