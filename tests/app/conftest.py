import shutil

import pytest

from tests.support.projects import VERSION_1


@pytest.fixture
def saved(tmp_path):
    """A copy of a project of version 1, beside its cube."""
    shutil.copytree(VERSION_1, tmp_path / "work")
    return tmp_path / "work/survey.endmix"
