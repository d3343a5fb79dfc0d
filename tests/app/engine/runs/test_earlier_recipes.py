from dataclasses import replace

import numpy as np

from app.engine.runs.recipe_replaying import replay
from app.engine.work import complete
from app.model.recipe import Step
from tests.support.scenes import made_up_spectra, mixed_cube, run_tool, scene_of


def test_a_run_recorded_before_growth_and_automatic_unmixing_replays_as_it_ran():
    cube = mixed_cube()[0]
    cube[5:7, 5:7] = made_up_spectra(1, 40, np.random.default_rng(9))
    scene = scene_of(cube)
    then = run_tool("spice", scene, grow=False, unmixing="fcls")
    stored = {name: value for name, value in then.origin.step.parameters.items() if name != "grow"}
    now = complete(replay(replace(then.origin.step, parameters=stored), scene)).result
    np.testing.assert_array_equal(now.planes[0].data, then.planes[0].data)
    assert (len(now.endmembers), len(complete(replay(Step("spice"), scene)).result.endmembers)) == (3, 4)
