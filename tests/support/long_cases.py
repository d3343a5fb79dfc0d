"""Cases of a test that only `make test-all` runs."""

import pytest


def long(*cases):
    return [pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.long) for case in cases]
