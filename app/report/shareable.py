"""Results and scenes as they may be shown to others: they name their files, but not the folders that those lie in."""

from dataclasses import replace

from app.formats.bare_names import bare_name, is_path, names_without_folders, notices_without_folders, without_folders
from app.model.result import Result
from app.model.scene import Scene, Source


def file_name_of(source: Source) -> str:
    """Give the name of a source's file, or its title if it has no file."""
    return bare_name(source.location) if is_path(source.location) else without_folders(source.location)


def shareable(result: Result) -> Result:
    """Take the folders out of all that a result says. Its recipe keeps them, for its writer to deal with."""
    origin = result.origin
    known = [source.location for source in origin.inputs.values() if is_path(source.location)]
    sources = {name: replace(source, location=file_name_of(source)) for name, source in origin.inputs.items()}
    return replace(
        result,
        title=without_folders(result.title, known),
        notices=notices_without_folders(result.notices, known),
        origin=replace(origin, inputs=sources, learned_from=without_folders(origin.learned_from, known)),
    )


def shareable_scene(scene: Scene) -> Scene:
    """Take the folders out of a scene's name, notices and band names. One that has none is returned itself."""
    name, notices = without_folders(scene.name), notices_without_folders(scene.notices)
    band_names = scene.band_names and names_without_folders(scene.band_names)
    if (name, notices, band_names) == (scene.name, scene.notices, scene.band_names):
        return scene
    return replace(scene, name=name, notices=notices, band_names=band_names)
