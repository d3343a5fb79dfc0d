import numpy as np

from algorithms import spectral_angles
from app.formats.spectra.tables.layouts import write_spectra
from tests.support.drawing import GOOD, SPECTRA
from tests.support.scenes import made_up_spectra


def test_naming_from_a_library_on_other_bands_and_another_scale(opened, tmp_path):
    analyst, fine = opened, np.arange(380.0, 2400, 4)
    spectra = np.vstack([made_up_spectra(20, 40, np.random.default_rng(4)), SPECTRA])
    names = (*(f"other {number}" for number in range(20)), "quartz", "clay", "moss")
    write_spectra(
        tmp_path / "library.csv",
        names,
        100 * np.array([np.interp(fine, np.arange(400, 2400, 50), each) for each in spectra]),
        fine,
    )
    found = analyst.run().endmembers
    true_name = names[20 + spectral_angles(found.spectra[1:2, GOOD], SPECTRA[:, GOOD]).argmin()]
    analyst.command("name")
    dialog = analyst.dialog()
    analyst.click(dialog.load)
    analyst.give_file(tmp_path / "library.csv")
    analyst.choose(dialog.target, found.ids[1])
    for ranking in ("fit", "angle"):
        analyst.choose(dialog.ranking, ranking)
        analyst.settle()
        assert dialog.table.cells.rows[0][0] == true_name
    np.testing.assert_allclose(*(trace.values for trace in dialog.plot.curves.traces), atol=0.03)
    analyst.click(dialog.take_name)
    assert analyst.session.endmembers.names[1] == true_name
    analyst.type_into(dialog.search, "OTHER 17")
    analyst.click(dialog.add)
    assert "multiplied by" in dialog.message.text()
    analyst.settle()
    assert analyst.session.endmembers.names[3] == "other 17"
