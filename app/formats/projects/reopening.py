"""Opens the cube of a stored project as the project had it."""

from app.formats.cubes.axis_order import ORDERS
from app.formats.cubes.choices import UnknownAxesError
from app.formats.cubes.opening import open_scene
from app.formats.migrations.cubes import open_as_in_version_1, readings_of_version_2
from app.formats.projects.cube_identity import changes_since
from app.formats.projects.schema import SceneRecord
from app.model.scene import Scene


def reopen_cube(location: str, record: SceneRecord) -> Scene:
    """Open a file in the way that gives the recorded cube, or else as it would be opened today.

    A project records a bare array's axes only if the analyst gave them, so each order is tried.
    """
    if record.reading == 1:
        return open_as_in_version_1(location, record.variable)

    def is_recorded(scene: Scene) -> bool:
        return scene.cube.shape == record.shape and not changes_since(record, scene)

    try:
        today = open_scene(location, record.variable, record.axes)
    except UnknownAxesError as error:
        today = open_scene(location, record.variable, error.choices[0])
    if is_recorded(today):
        return today
    for axes in [record.axes] if record.axes else [None, *ORDERS]:
        if found := next(filter(is_recorded, readings_of_version_2(location, record.variable, axes)), None):
            return found
    return today
