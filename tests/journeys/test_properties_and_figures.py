import numpy as np
from PySide6.QtGui import QGuiApplication, QImage

from app.formats.projects.reader import open_project
from tests.support.projects import plain
from tests.support.scenes import HOSTILE_NAME, mixed_cube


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


def test_every_figure_previews_and_one_is_saved_copied_and_reported(analyst, small_cube, tmp_path):
    analyst.open(small_cube)
    analyst.views.analysis.forms["spice"].set_values({"start_count": 5})
    analyst.run()
    analyst.draw("rectangle", [(2, 2), (9, 9)])
    analyst.command("figure")
    dialog, previews = analyst.dialog(), set()
    for at in range(dialog.subject.count()):
        analyst.choose(dialog.subject, str(at))
        analyst.settle()
        picture = dialog.preview.pixmap().toImage()
        previews.add(bytes(picture.constBits()))
    assert len(previews) == dialog.subject.count() == 9
    dialog.caption.setText(HOSTILE_NAME)
    for editor, text in ((dialog.width_cm, "12.7"), (dialog.height_cm, "10.2"), (dialog.dpi, "100")):
        analyst.type_into(editor, text)
    analyst.click(dialog.copy)
    for name in ("a.png", "a.svg"):
        analyst.click(dialog.save)
        analyst.give_file(tmp_path / name)
    assert QImage(str(tmp_path / "a.png")).width() == QGuiApplication.clipboard().image().width() == 500
    assert "=SUM(A1), {x} &lt;b&gt;$5_é" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    QGuiApplication.clipboard().clear()
    analyst.press(dialog, "Close")

    analyst.command("report")
    analyst.give_file(tmp_path / "report.pdf")
    assert (tmp_path / "report.pdf").read_bytes().count(b"/Type /Page ") >= 4
    assert analyst.errors == []
