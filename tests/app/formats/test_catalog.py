import gzip

import pytest

from app.formats.catalog import TABLES, as_markdown
from tests.support.real_data import ROOT


@pytest.mark.parametrize(
    ("name", "contents", "kind"),
    [
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "old Office file"),
        ("a.tif", b"<!DOCTYPE html><html>Please log in", "web page"),
        ("a.nc", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("a.tar.gz", gzip.compress(bytes(99), mtime=0), "needs unpacking"),
        ("a.hdf", b"\x0e\x03\x13\x01" + bytes(99), "HDF4"),
        ("a.raw", bytes(range(256)), ".hdr must lie beside it"),
        ("a.json", b'{"about": 1}', "JSON"),
    ],
)
def test_an_unknown_file_is_called_what_it_seems_to_be(endmix, tmp_path, name, contents, kind):
    (tmp_path / name).write_bytes(contents)
    refusal = endmix.refusal("info", tmp_path / name)
    assert f"{name} is not a kind of file" in refusal
    assert kind in refusal


def test_the_manual_has_the_table_of_readers():
    page = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    assert all(as_markdown(kind) in page for kind in TABLES), "run: make manual"
