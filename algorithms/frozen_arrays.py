"""Dataclasses whose arrays cannot change, and which pydantic can write as JSON and read back."""

import base64
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class FrozenArrays:
    """Base of a dataclass that keeps a read-only copy of each array among its fields."""

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if isinstance(value, np.ndarray):
                own = np.array(value, np.float64 if value.dtype.kind == "f" else np.int64, order="C")
                own.flags.writeable = False
                object.__setattr__(self, name, own)


class Axes:
    """Annotates an array field with the names of its axes, and stores it as a shape and little-endian bytes.

    While one document is read, every axis of one name must have one length. `any` may have any.
    """

    def __init__(self, *names: str, dtype: str = "<f8") -> None:
        self._names, self._dtype = names, dtype

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema as schema

        fields = {"shape": schema.list_schema(schema.int_schema(ge=0)), "base64": schema.str_schema()}
        stored = schema.typed_dict_schema({name: schema.typed_dict_field(each) for name, each in fields.items()})
        writer = schema.plain_serializer_function_ser_schema(self._written)
        return schema.with_info_after_validator_function(self._read, stored, serialization=writer)

    def _written(self, values: NDArray[Any]) -> dict[str, Any]:
        return {"shape": list(values.shape), "base64": base64.b64encode(values.astype(self._dtype).tobytes()).decode()}

    def _read(self, stored: dict[str, Any], info: Any) -> NDArray[Any]:
        shape, lengths = stored["shape"], info.context
        if len(shape) != len(self._names):
            raise ValueError(f"its shape must be ({', '.join(self._names)})")
        for name, length in zip(self._names, shape, strict=True):
            if name != "any" and lengths.setdefault(name, length) != length:
                raise ValueError(f"it has {length} {name}, and another array has {lengths[name]}")
        return np.frombuffer(base64.b64decode(stored["base64"]), self._dtype).reshape(shape)


def indices(name: str) -> Axes:
    """As `Axes`, for a vector of whole numbers."""
    return Axes(name, dtype="<i8")


class OwnAxes:
    """Annotates a field within which the axes of these names have other lengths than in the rest of the document."""

    def __init__(self, *names: str) -> None:
        self._names = names

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema as schema

        return schema.with_info_wrap_validator_function(self._read, handler(source))

    def _read(self, stored: Any, read: Any, info: Any) -> Any:
        lengths = info.context
        outer = {name: lengths.pop(name) for name in self._names if name in lengths}
        value = read(stored)
        for name in self._names:
            lengths.pop(name, None)
        lengths.update(outer)
        return value


class TaggedBy:
    """Annotates a union of dataclasses with the field that tells them apart, without importing pydantic."""

    def __init__(self, field: str) -> None:
        self._field = field

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic import Discriminator

        return handler.generate_schema(Annotated[source, Discriminator(self._field)])
