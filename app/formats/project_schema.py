"""Version 1 of `project.json`, as docs/projects.md describes it. A field added later needs a default."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from algorithms.solvers.unmixing import UnmixingMode
from app.model.overrides import Overrides
from app.model.roi import Operation, OutlineKind

FORMAT = "endmix-project"
VERSION = 1

Colour = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]
ArrayName = Annotated[str, Field(pattern=r"^arrays/\d+\.npy$")]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants")


class SceneRecord(Record):
    id: str
    name: str
    path: str
    """From the project's folder, with forward slashes; or `demo:name`."""
    absolute_path: str
    variable: str | None
    shape: tuple[int, int, int]
    fingerprint: str
    overrides: Overrides


class OutlineRecord(Record):
    operation: Operation
    kind: OutlineKind
    points: Annotated[list[tuple[float, float]], Field(min_length=2)]
    holes: list[Annotated[list[tuple[float, float]], Field(min_length=1)]]


class PixelsRecord(Record):
    operation: Operation
    kind: Literal["pixels"]
    row: int
    col: int
    patch: ArrayName


class RoiRecord(Record):
    id: str
    scene: str
    name: str
    colour: Colour
    visible: bool
    parts: list[OutlineRecord | PixelsRecord]


class PinRecord(Record):
    id: str
    scene: str
    name: str
    colour: Colour
    spectrum: ArrayName


class MemberRecord(Record):
    id: int
    name: str
    colour: Colour
    locked: bool
    agreement: float | None


class EndmembersRecord(Record):
    members: Annotated[list[MemberRecord], Field(min_length=1)]
    spectra: ArrayName


class StopRecord(Record):
    endmembers: EndmembersRecord
    residual: float
    finish: str


class PathRecord(Record):
    stops: list[StopRecord]
    automatic_count: int
    reason: str
    noise: float | None


class PlanesRecord(Record):
    key: Annotated[str, Field(pattern=r"^\w+$")]
    title: str
    names: tuple[str, ...]
    data: ArrayName
    limits: tuple[float, float] | None
    classes: Annotated[tuple[tuple[str, Colour], ...], Field(max_length=255)]


class ResultRecord(Record):
    id: str
    scene: str
    title: str
    tool: str
    parameters: dict[str, Any]
    inputs: dict[str, str]
    learned_from: str
    edits: tuple[str, ...]
    unmixing: UnmixingMode
    endmembers: EndmembersRecord | None
    path: PathRecord | None
    planes: list[PlanesRecord]
    figures: dict[str, Any]
    notices: tuple[str, ...]


class ProjectRecord(Record):
    format: str = FORMAT
    version: int = VERSION
    written_by: str
    scenes: list[SceneRecord]
    rois: list[RoiRecord]
    pins: list[PinRecord]
    results: list[ResultRecord]
    view: dict[str, Any]
