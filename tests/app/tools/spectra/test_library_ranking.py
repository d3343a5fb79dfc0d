import json

import pytest

from tests.support.real_data import CUPRITE_ROIS, real

USGS = "libraries/envi_sli/s07_AV95_envi.sli"


@pytest.mark.parametrize(("mineral", "worst_place"), [("alunite", 1), ("kaolinite", 10), ("montmorillonite", 10)])
def test_cuprite_rois_find_their_minerals(endmix, mineral, worst_place):
    printed = endmix(
        "match", real(CUPRITE_ROIS[mineral]), "--mean", "--library", real(USGS), "--top", worst_place, "--json"
    )
    assert any(match["name"].lower().startswith(mineral) for match in json.loads(printed)[0]["matches"])
