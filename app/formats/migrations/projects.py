"""What a project of version 1 needs once its cubes are open."""

from dataclasses import replace

from app.model.overridden_scene import overridden
from app.model.project import Project
from app.model.recipe import Step


def without_product_masks(project: Project) -> Project:
    """Switch off products' own masks, since version 1 made its results and their recipes without them."""
    flagged = {scene.id for scene in project.scenes if scene.product_masks}

    def unmasked(step: Step) -> Step:
        return step if step.scene else replace(step, overrides=replace(step.overrides, product_masks=False))

    for scene in project.scenes if flagged else ():
        made_by = scene.source.made_by
        if scene.id in flagged:
            project = project.with_scene(overridden(scene, product_masks=False))
        elif made_by and scene.as_read:
            source = replace(scene.source, made_by=replace(made_by, step=made_by.step.changed(unmasked)))
            project = project.with_scene(overridden(replace(scene, as_read=replace(scene.as_read, source=source))))
        for result in project.results_of(scene.id) if scene.id in flagged or made_by else ():
            step = result.origin.step and result.origin.step.changed(unmasked)
            project = project.with_result(replace(result, origin=replace(result.origin, step=step)))
    return project
