"""`project.json`, as docs/projects.md describes it. A field added later needs a default."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, PositiveFloat, PositiveInt, field_validator

from algorithms.unmixing.linear import UnmixingMode
from app.model.georeference import ControlPoints, Georeference
from app.model.overrides import Overrides, Quantity
from app.model.result import Curve, Table
from app.model.roi import Operation, OutlineKind

FORMAT = "endmix-project"
VERSION = 3

Colour = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]
ArrayName = Annotated[str, Field(pattern=r"^arrays/\d+\.npy$")]
INDEX, MODELS = "project.json", "models.json"


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants", defer_build=True)


class EmbeddedRecord(Record):
    """A scene that was made from a result's planes, and has no file."""

    data: ArrayName
    band_names: tuple[str, ...] | None
    wavelengths_nm: list[float] | None
    georeference: Georeference | None
    swath: tuple[ArrayName, ArrayName] | None
    """The lookup's rows and columns, whose grid is `georeference`."""
    bad_bands: tuple[int, ...] = ()
    fwhm_nm: list[float] | None = None
    notices: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    made_by: tuple[list[dict[str, Any]], str] | None = None
    """A recipe's steps, and the part of their result that it is."""
    quantity: Quantity | None = None
    history: tuple[str, ...] = ()
    control_points: ControlPoints | None = None


class AccountRecord(Record):
    history: tuple[str, ...]
    notices: tuple[str, ...]
    doubts: tuple[str, ...]
    files: tuple[str, ...]


class CalibrationRecord(AccountRecord):
    dark: ArrayName
    gain: ArrayName
    ceilings: tuple[float, ...]
    gives_reflectance: bool


class MaskingRecord(AccountRecord):
    kept: ArrayName


class TileRecord(Record):
    location: str
    route: str
    """From the first file's folder, with forward slashes."""
    gain: tuple[float, ...]
    offset: tuple[float, ...]
    is_linked: bool


class SceneRecord(Record):
    id: str
    name: str
    path: str
    """From the project's folder, with forward slashes; or `demo:name`."""
    absolute_path: str
    variable: str | None
    shape: tuple[int, int, int]
    fingerprint: str
    """Empty if the file was spoilt before it could be taken."""
    digest: str = ""
    meaning: dict[str, list[float]] = {}
    overrides: Overrides
    embedded: EmbeddedRecord | None = None
    axes: str | None = None
    reading: int
    """1 for a cube that is opened by the rules of version 1, which took some files on another grid or scale."""
    calibration: CalibrationRecord | None = None
    masking: MaskingRecord | None = None
    """What its overrides came to, so that it opens the same without their files."""
    tiles: tuple[TileRecord, ...] = ()
    """For a mosaic, all of its files, of which the first is at `path`."""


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
    is_district: bool = False


class PinRecord(Record):
    id: str
    scene: str
    name: str
    colour: Colour
    spectrum: ArrayName


class ClassRecord(Record):
    id: PositiveInt
    name: str
    colour: Colour


class AnswerRecord(Record):
    class_id: int
    pixels: PositiveInt
    """How many of its lesson's positions are its own."""
    is_proposed: bool = False
    is_confirmed: bool = False


class LessonRecord(Record):
    id: str
    scene: str
    result_id: str
    revision: str
    mapped_revision: str
    classes: list[ClassRecord]
    answers: list[AnswerRecord]
    positions: ArrayName | None
    """row × cols + col of every answer's pixels, answer by answer."""


class RegionRecord(Record):
    name: str
    colour: Colour
    noise: PositiveFloat
    blur: PositiveFloat
    freedom: float
    share: PositiveFloat


class MemberRecord(Record):
    id: int
    name: str
    colour: Colour
    locked: bool
    pixels: tuple[tuple[int, int], ...] = ()
    spread: ArrayName | None = None
    modes: list[ArrayName] | None = None
    region: RegionRecord | None = None
    variants: "EndmembersRecord | None" = None
    place: int | None = None


class EndmembersRecord(Record):
    members: Annotated[list[MemberRecord], Field(min_length=1)]
    spectra: ArrayName
    band_weights: ArrayName | None = None
    shadow_ratio: ArrayName | None = None


class StopRecord(Record):
    endmembers: EndmembersRecord
    residual: float
    finish: str


class PathRecord(Record):
    stops: list[StopRecord]
    automatic_count: int
    reason: str
    noise: float | None


class BandPathRecord(Record):
    order: Annotated[list[NonNegativeInt], Field(min_length=1)]
    merits: list[PositiveFloat]
    errors: Annotated[list[tuple[PositiveInt, PositiveFloat, PositiveFloat]], Field(min_length=1)]
    """A number of bands, the error with that many chosen, and with that many evenly spaced."""
    measured_for: str


class PlanesRecord(Record):
    key: Annotated[str, Field(pattern=r"^\w+$")]
    title: str
    names: tuple[str, ...]
    data: ArrayName
    limits: tuple[float, float] | None
    classes: Annotated[tuple[tuple[str, Colour], ...], Field(max_length=255)]
    wavelengths_nm: tuple[float, ...] | None = None
    threshold: float | None = None
    bad_bands: tuple[int, ...] = ()
    fwhm_nm: tuple[float, ...] | None = None
    plotted_against: str = ""
    dimmed_by: str = ""
    low_is_best: bool = False
    expression: str = ""


class CompanionRecord(Record):
    name: str
    colour: Colour
    is_before: bool
    table: ArrayName
    entries: ArrayName
    weights: ArrayName | None


class OtherDateRecord(Record):
    """A companion that is another file's scene, and how it was laid over the result's."""

    name: str
    colour: Colour
    scene: SceneRecord
    shift: tuple[float, float]
    gain: tuple[float, ...]
    offset: tuple[float, ...]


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
    band_path: BandPathRecord | None = None
    planes: list[PlanesRecord]
    figures: dict[str, Any]
    notices: tuple[str, ...]
    doubts: tuple[str, ...]
    """Those of the notices that are doubts."""
    curves: tuple[Curve, ...] = ()
    tables: tuple[Table, ...] = ()
    companions: tuple[CompanionRecord | OtherDateRecord, ...] = ()
    product_key: Annotated[str, Field(pattern=r"^\w*$")] = ""
    recipe: list[dict[str, Any]] | None = None
    model: str | None = None
    """Its checksum."""
    mineral_model: str | None = None
    """The name of its entry in the archive."""

    @field_validator("curves", "tables")
    @classmethod
    def _keys_name_files(cls, parts: tuple[Curve | Table, ...]) -> tuple[Curve | Table, ...]:
        if not all(part.key.isidentifier() for part in parts):
            raise ValueError("a key must be a plain word")
        return parts


class ProjectRecord(Record):
    format: str = FORMAT
    version: int = VERSION
    written_by: str
    scenes: list[SceneRecord]
    rois: list[RoiRecord]
    pins: list[PinRecord]
    results: list[ResultRecord]
    lessons: list[LessonRecord] = []
    view: dict[str, Any]

    @property
    def other_dates(self) -> list[SceneRecord]:
        return [
            each.scene for result in self.results for each in result.companions if isinstance(each, OtherDateRecord)
        ]
