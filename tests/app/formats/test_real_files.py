from algorithms import InputError
from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import is_spectra, open_spectra
from tests.support.real_data import real


def test_every_real_file_opens_or_is_refused_for_a_reason():
    refused = {}
    for path in sorted(path for path in real("formats").parent.rglob("*") if path.is_file()):
        try:
            open_spectra(str(path)) if is_spectra(str(path)) else open_scene(str(path))
        except InputError as error:
            refused[path] = str(error)
    assert all(path.stem.split(".")[0] in reason for path, reason in refused.items())
    expected = ("envi_headers_only", "usgs1995", ".aux.xml", "library_berlin.csv", "optimized.csv")
    unexpected = [
        path
        for path in refused
        if {"formats", "libraries"} & set(path.parts) and not any(name in str(path) for name in expected)
    ]
    assert unexpected == []
