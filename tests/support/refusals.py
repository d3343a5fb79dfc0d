"""Checks of a refusal as the command line words it."""

import re
from contextlib import contextmanager

import pytest

from app.commands.notice_lines import refusal


@contextmanager
def raises_with_hint(kind, match):
    """Work as `pytest.raises` does, but match the error's hint as well as its message."""
    with pytest.raises(kind) as caught:
        yield caught
    assert re.search(match, refusal(caught.value)), refusal(caught.value)
