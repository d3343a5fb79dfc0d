import pytest

from tests.support.analyst import wait_until
from tests.support.pdf_text import pages_of
from tests.support.scenes import mixed_cube, write_envi


@pytest.mark.long
def test_export_starts_beside_the_scene_and_then_where_it_last_went(opened, tmp_path):
    def offered():
        opened.command("export")
        dialog = opened.dialog()
        chosen = dialog.folder.text(), dialog.raster_format.currentData()
        opened.press(dialog, "Cancel")
        return chosen

    opened.run("vca", count=3)
    assert offered() == (str(tmp_path / "cube-vca"), "geotiff")
    opened.export(tmp_path / "maps/first", "envi")
    assert offered() == (str(tmp_path / "maps/cube-vca"), "envi")
    assert (tmp_path / "maps/first/tables.xlsx").exists()


@pytest.mark.long
def test_the_preview_follows_the_sections_and_only_the_author_goes_to_another_scene(opened, tmp_path):
    def setting_up():
        opened.command("report")
        return opened.dialog()

    opened.run("vca", count=3)
    dialog = setting_up()
    wait_until(lambda: dialog.page_count > 2 and not dialog.preview.pixmap().isNull())
    opened.type_into(dialog.title, "For one client")
    opened.type_into(dialog.author, "Survey team")
    for box in dialog.sections.values():
        box.setChecked(False)
    wait_until(lambda: dialog.page_count == 2)
    opened.press(dialog, "Cancel")
    dialog = setting_up()
    assert dialog.title.text() == "For one client"
    opened.press(dialog, "Cancel")

    opened.open(write_envi(tmp_path, mixed_cube()[0], name="other"))
    opened.run("vca", count=3)
    dialog = setting_up()
    assert (dialog.title.text(), dialog.author.text()) == ("", "Survey team")


@pytest.mark.long
def test_another_result_is_reported_only_if_ticked_and_districts_come_with_their_map(opened, tmp_path):
    abandoned = opened.run("vca", count=2)
    result = opened.run("nfindr", count=3)
    opened.draw("rectangle", [(2, 2), (9, 9)])
    opened.run("districts")
    opened.report(tmp_path / "alone.pdf")
    opened.report(tmp_path / "both.pdf", also=[abandoned])

    alone, both = pages_of(tmp_path / "alone.pdf"), pages_of(tmp_path / "both.pdf")
    own, others = ([f"{share:.1%}" for share in each.figures["shares"]] for each in (result, abandoned))
    assert all(share in first for first in (alone[0], both[0]) for share in own)
    assert "Cover is also given by district" in alone[0]
    assert abandoned.title not in " ".join(alone)
    (chapter,) = (page for page in both if f"Also: {abandoned.title}" in page)
    assert all(share in chapter and share not in both[0] for share in others)
