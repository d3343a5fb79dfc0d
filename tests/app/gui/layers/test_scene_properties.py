import numpy as np

from app.formats.projects.reader import open_project
from tests.support.projects import plain
from tests.support.scenes import mixed_cube


def test_overriding_and_cropping_a_scene(analyst, small_cube, tmp_path):
    analyst.open(small_cube)
    original = analyst.session.scene
    (tmp_path / "bands.txt").write_text("\n".join(f"{0.5 + band / 100:.2f}" for band in range(40)))
    analyst.command("properties")
    dialog = analyst.dialog()
    analyst.click(dialog.browse)
    analyst.give_file(tmp_path / "bands.txt")
    for name, text in (("scale", "100"), ("bad_bands", "1-3"), ("crop", "4-90, 10-19")):
        analyst.type_into(dialog.fields[name], text)
    analyst.click(dialog.apply)
    analyst.settle()
    assert "within rows 0 to 23" in dialog.message.text()
    analyst.type_into(dialog.fields["crop"], "4-9, 10-19")
    analyst.click(dialog.apply)
    analyst.settle()
    scene = analyst.session.scene
    np.testing.assert_allclose(scene.read(), 100 * mixed_cube()[0][4:10, 10:20], rtol=1e-6)
    assert (scene.wavelengths_nm[-1], scene.bad_bands, scene.georeference.transform[::3]) == (
        890,
        {0, 1, 2},
        (368100, 5805960),
    )
    assert analyst.views.image.canvas.picture.image.shape == (6, 10, 4)
    analyst.command("save")
    analyst.give_file(tmp_path / "a.endmix")
    assert plain(open_project(str(tmp_path / "a.endmix"))[0]) == plain(analyst.session.project)
    analyst.command("undo")
    assert analyst.session.scene is original
