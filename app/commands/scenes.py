"""Opens scenes as the command line's options say."""

from argparse import Namespace
from dataclasses import fields

from app.formats.opening import open_scene
from app.model.scene import Scene
from app.tools.scene_settings import TypedOverrides


def open_with_options(options: Namespace, location: str) -> Scene:
    typed = TypedOverrides(**{field.name: getattr(options, field.name) for field in fields(TypedOverrides)})
    return typed.applied_to(open_scene(location, options.variable))
