import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from tests.support.batches import covers_in, summary, write_scenes
from tests.support.scenes import HOSTILE_NAME


@pytest.mark.long
def test_save_a_recipe_and_run_it_in_another_window(analyst, new_window, small_cube, tmp_path):
    analyst.open(small_cube)
    analyst.run("pca", components=3)
    analyst.command("layer_to_scene")
    analyst.settle()
    analyst.run("nfindr", count=3)
    analyst.rename(analyst.views.endmembers.list, 0, HOSTILE_NAME)
    saved = new_window()
    analyst.check_saved_whole(tmp_path, saved)
    saved.command("save_recipe")
    saved.give_file(tmp_path / "steps")

    later = new_window()
    later.open(small_cube)
    later.command("run_recipe")
    later.give_file(tmp_path / "steps.json")
    ours, theirs = (each.session.result.part("fractions") for each in (later, analyst))
    assert ours.names == theirs.names
    np.testing.assert_array_equal(ours.data, theirs.data)
    assert (later.session.scene.bands, later.errors) == (3, [])


@pytest.mark.long
def test_a_batch_with_named_endmembers_and_a_bad_file(analyst, tmp_path):
    files, covers = write_scenes(tmp_path, 3, corrupt=1)
    analyst.open(files[0])
    analyst.run()
    analyst.rename(analyst.views.endmembers.list, 0, "Sand")
    analyst.command("batch")
    analyst.settle()
    dialog = analyst.dialog()
    analyst.press(dialog, "Add files…")
    analyst.dialog(QFileDialog).setDirectory(str(tmp_path))
    analyst.give_file(" ".join(f'"{file.name}"' for file in (*files, files[0].with_suffix(".img"))))
    assert dialog.files == list(map(str, files))

    def progress():
        return [dialog.list.topLevelItem(at).text(1) for at in range(3)]

    for sharing in ("same", "new"):
        analyst.choose(dialog.sharing, sharing)
        analyst.type_into(dialog.folder.editor, str(tmp_path / sharing))
        analyst.press(dialog, "Start")
        analyst.settle()
        assert "Sand" in progress()[2]
        assert "scene01" in progress()[1]
        found = covers_in(summary(tmp_path / sharing))
        np.testing.assert_allclose(found[2, np.argsort(found[0])], covers[2, np.argsort(covers[0])], atol=1.5)
    assert len({(tmp_path / name / "scene02/endmembers.csv").read_text() for name in ("same", "new")}) == 2
    analyst.press(dialog, "Start")
    analyst.settle()
    assert dialog.state.text().startswith("2 finished earlier; 1 failed. Each file's row says why.")
