"""What an analysis gives, as a few general parts that views and exports already know."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from algorithms.arrays import Floats
from algorithms.solvers.unmixing import UnmixingMode
from app.model.cube import ArrayCube
from app.model.endmembers import EndmemberSet
from app.model.identity import new_id
from app.model.scene import Scene, Source

FRACTIONS = "fractions"
RESIDUAL = "residual"


@dataclass(frozen=True, eq=False)
class Planes:
    """Images on the scene's grid."""

    key: str
    """Names the exported file."""
    title: str
    names: tuple[str, ...]
    data: Floats
    """(planes, rows, cols) float32 with NaN for no-data. May be a memory map."""
    limits: tuple[float, float] | None = None
    """The natural range of the values, if they have one."""

    def as_scene(self, parent: Scene) -> Scene:
        return Scene(
            f"{parent.name}: {self.title}",
            ArrayCube(self.data.transpose(1, 2, 0)),
            parent.source,
            band_names=self.names,
            georeference=parent.georeference,
        )


@dataclass(frozen=True, eq=False)
class Curve:
    x_label: str
    y_label: str
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Origin:
    """How a result was made: enough to make it again."""

    tool: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Every one, as resolved, the seed included."""
    inputs: Mapping[str, Source] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Result:
    planes: tuple[Planes, ...] = ()
    endmembers: EndmemberSet | None = None
    unmixing: UnmixingMode = "fcls"
    curves: tuple[Curve, ...] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)
    """Figures of merit, as plain values for `report.json`."""
    notices: tuple[str, ...] = ()
    title: str = ""
    scene_id: str = ""
    origin: Origin = Origin()
    id: str = field(default_factory=new_id)

    def part(self, key: str) -> Planes | None:
        return next((planes for planes in self.planes if planes.key == key), None)
