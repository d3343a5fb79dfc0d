import pytest

from app.model.notice import doubts_in
from tests.support.scenes import mixed_cube, run_tool, scene_of


@pytest.mark.parametrize(
    ("tool", "settings", "words"),
    [
        ("spice", {"starts": 1}, None),
        ("ice", {"count": 3, "max_iterations": 2}, "had not settled"),
        ("pce", {"count": 3, "sweeps": 2, "start_regions": 2}, None),
    ],
)
def test_a_search_doubts_only_what_may_be_wrong(tool, settings, words):
    doubts = doubts_in(run_tool(tool, scene_of(mixed_cube()[0]), **settings).notices)
    assert [words in text for text in doubts] == [True] * bool(words)
