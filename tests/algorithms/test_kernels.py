import subprocess
import sys

import pytest

from tests.support.real_data import ROOT

UNCOMPILED = """
import pathlib, sys
from numba.core.dispatcher import Dispatcher
from algorithms.kernels import load_all
load_all()
for path in pathlib.Path("algorithms").rglob("*_kernel.py"):
    module = sys.modules[".".join(path.with_suffix("").parts)]
    assert any(isinstance(each, Dispatcher) and each.signatures for each in vars(module).values()), path
"""


@pytest.mark.long
def test_installing_compiles_every_kernel():
    ran = subprocess.run([sys.executable, "-c", UNCOMPILED], cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
