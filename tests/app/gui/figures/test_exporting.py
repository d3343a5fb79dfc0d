import pytest
from PySide6.QtGui import QGuiApplication, QImage

from tests.support.pdf_text import pages_of
from tests.support.scenes import HOSTILE_NAME


@pytest.mark.long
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
    assert len(previews) == dialog.subject.count() == 10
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

    analyst.report(tmp_path / "report.pdf")
    assert len(pages_of(tmp_path / "report.pdf")) >= 4
    assert analyst.errors == []
