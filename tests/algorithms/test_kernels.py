import subprocess
import sys

import pytest

from algorithms.kernels import load_usual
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


def test_loading_the_usual_kernels_imports_no_linear_algebra_of_scipy():
    load_usual()  # so that they are on disk
    code = "import sys, algorithms.kernels as k; k.load_usual(); sys.exit('scipy.linalg' in sys.modules)"
    ran = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
