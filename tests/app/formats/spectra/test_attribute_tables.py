import numpy as np
import pytest

from algorithms.unmixing.classes.examples import Examples
from app.formats.spectra.opening import open_spectra
from app.model.notice import doubts_in
from tests.support.libraries import write_library

EXAMPLES = Examples(np.full((3, 40), 0.3), np.array([0, 0, 1]))


def beside(folder, text):
    library = write_library(folder, EXAMPLES)
    (folder / "library.csv").write_text(text)
    return open_spectra(str(library))


@pytest.mark.parametrize(
    "text",
    [
        "name,class\nroof 1,a\nroof 2,a\nplant 3,b 2\n",
        "My library\n\nclass;ID\nb 2;Plant 3\nc;other\na;roof 2\na;roof 1\n",
        "class\tsite\na\t1\na\t2\nb 2\t3\n",
        "class\na\na\nb 2\n",
        "name,class\nroof 1,a\nroof 2,a\nplänt 3,b 2\n",
    ],
)
def test_rows_are_matched_by_name_or_else_by_order(tmp_path, text):
    spectra = beside(tmp_path, text)
    assert (spectra.attributes["class"], doubts_in(spectra.notices)) == (("a", "a", "b 2"), [])
    assert bool(spectra.notices) == ("roof" not in text)
    assert tmp_path / "library.csv" in spectra.source.files


def test_a_table_of_something_else_gives_no_classes(tmp_path):
    assert "names only 0" in doubts_in(beside(tmp_path, "name,class\nx,a\ny,a\nz,b\n").notices)[0]
    own = beside(tmp_path, "wavelength_nm,roof 1,roof 2,plant 3\n400,1,2,3\n410,1,2,3\n420,1,2,3\n")
    assert (own.attributes, own.notices) == ({}, ())


def test_attributes_in_a_header_and_in_rows(tmp_path):
    library = write_library(tmp_path, EXAMPLES, table=False, extra="class names = {a, a, b}\n")
    assert open_spectra(str(library)).attributes == {"class names": ("a", "a", "b")}
    (tmp_path / "rows.csv").write_text("sample,type,400,500,600\ns1,a,1,2,3\ns2,b,,,\ns3,c,1,2,3\n")
    assert open_spectra(str(tmp_path / "rows.csv")).attributes == {"type": ("a", "c")}
