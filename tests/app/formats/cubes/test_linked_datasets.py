"""A plain HDF5 file may keep its cube in another file, under the rule for pointers."""

import h5py
import numpy as np
import pytest

from app.formats.cubes.opening import open_scene
from app.formats.pointers import OutsideFolderError
from tests.support.product_files import CUBE, NM


def write_linked(folder, target):
    (folder / target).parent.mkdir(parents=True)
    with h5py.File(folder / target, "w") as file:
        file["scan/values"], file["scan/wavelength"] = CUBE, NM
        file["scan/itself"] = file["scan"]
    with h5py.File(folder / "index.h5", "w") as file:
        file["entry"] = h5py.ExternalLink(target, "scan")
        file["alias"] = h5py.SoftLink("/entry/values")
        file["lost"] = h5py.ExternalLink("gone.h5", "scan")
    return str(folder / "index.h5")


def test_a_link_below_the_folder_is_followed(tmp_path):
    scene = open_scene(write_linked(tmp_path, "parts/scan.h5"))
    np.testing.assert_array_equal(scene.read(), CUBE)
    np.testing.assert_allclose(scene.wavelengths_nm, NM)
    assert scene.source.variable == "entry/values"


def test_a_link_out_of_the_folder_is_refused(tmp_path):
    (tmp_path / "own").mkdir()
    with pytest.raises(OutsideFolderError, match=r"scan\.h5"):
        open_scene(write_linked(tmp_path / "own", "../private/scan.h5"))
