import numpy as np

from app.engine.runs.departures import with_departures
from app.engine.work import Frame
from app.formats.cubes.opening import open_scene
from app.model.endmembers import EndmemberSet
from tests.support.scenes import made_up_spectra, write_envi


def test_each_kind_of_candidate_gets_its_own_reason(tmp_path):
    random = np.random.default_rng(0)
    a, b, c, stranger, bump = made_up_spectra(5, 40, random)
    blend, twin = (a + b) / 2 + 0.01 * bump, c + 0.01 * bump
    cube = random.dirichlet([0.5] * 5, (20, 20)) @ [a, b, c, blend, twin]
    scene, sets = (
        open_scene(str(write_envi(tmp_path, cube))),
        EndmemberSet.of(np.array([a, b, c, stranger, blend, twin])),
    )
    frames = (Frame("Pruning", at, sets.without(gone)) for at, gone in enumerate([(), (3,), (3, 4), (3, 4, 5)]))
    reasons = [each.reason for frame in with_departures(frames, scene, cube) for each in frame.departures]
    assert reasons[0] in ("covers nothing", "covers <0.01%")
    assert reasons[1:] in ([f"a mixture of {pair}", "nearly the same as 3"] for pair in ("1 and 2", "2 and 1"))
