from app.engine.ambiguities import which_field
from app.formats.rois.opening_and_saving import read_rois
from tests.support.scenes import mixed_cube, scene_of


def test_a_class_column_is_offered_first(tmp_path):
    path, scene = tmp_path / "points.csv", scene_of(mixed_cube()[0])
    path.write_text("row,col,name,crew,class\n1,1,p1,a,soil\n2,2,p2,b,soil\n3,3,p3,b,grass")
    question = which_field(str(path), read_rois(str(path), scene), scene)
    assert [each.title for each in question.options] == ["class", "As it is", "name", "crew"]
