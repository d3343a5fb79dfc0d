"""A question about a scene's preparation that only the analyst can answer."""

from dataclasses import replace
from typing import Any

from algorithms.errors import UnsettledError
from app.model.overrides import Overrides


class UnsettledPreparationError(UnsettledError):
    """Its `setting` is a field of `Overrides`, and an option of the command line."""

    wanted = Overrides()
    """The preparation that raised the question."""

    def argument_for(self, value: object) -> str:
        return f"--{self.setting.replace('_', '-')} {value}"

    def answered(self, value: Any) -> Overrides:
        """Return the same preparation with one of the `options` chosen."""
        return replace(self.wanted, **{self.setting: value})
