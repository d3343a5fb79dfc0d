from dataclasses import replace

from app.engine.runs.endmember_edits import remapped
from app.engine.work import complete
from app.model.endmembers import EndmemberSet
from app.model.notice import doubt
from tests.support.scenes import mixed_cube, run_tool, scene_of


def test_the_doubt_of_too_many_endmembers_follows_edits():
    cube, spectra, _ = mixed_cube(count=6, bands=3)
    scene, other = scene_of(cube), doubt("Of the run.")
    result = replace(run_tool("unmix", scene, {"endmembers": EndmemberSet.of(spectra[:3])}), notices=(other,))
    for count in (6, 5, 4):
        result = complete(remapped(replace(result, endmembers=EndmemberSet.of(spectra[:count])), scene))
        fresh = run_tool("unmix", scene, {"endmembers": result.endmembers})
        assert result.notices == (other, *fresh.notices)
        assert len(fresh.notices) == (count > 4)
