"""Opens scenes as the command line's options say."""

import os
from argparse import Namespace
from dataclasses import fields, replace

from app.engine.preparation.typed_overrides import TypedOverrides
from app.formats.cubes.opening import open_scene
from app.formats.paths import anchored
from app.model.scene import Scene


def typed_overrides(options: Namespace) -> TypedOverrides:
    given = {field.name: getattr(options, field.name) for field in fields(TypedOverrides)}
    given |= {name: tuple(value) for name, value in given.items() if isinstance(value, list)}
    # A worker of a cluster starts in another folder.
    typed = TypedOverrides(**given).with_files(anchored)
    return replace(typed, wavelengths=anchored(typed.wavelengths)) if os.path.isfile(typed.wavelengths) else typed  # noqa: PTH113


def open_with_options(options: Namespace, location: str) -> Scene:
    return typed_overrides(options).applied_to(open_scene(location, options.variable, options.axes))
