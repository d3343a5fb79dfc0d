"""A detector's score against known targets."""

from dataclasses import replace

from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.work import Work
from app.model.result import Result
from app.tools.alarm_scoring import AREA, TRUTH, ScoringParameters, score_alarms
from app.tools.anomalies import MASK, PURPOSE, SCORE
from app.tools.emission import CAUTION, CITATION

OTHER_MASK = replace(MASK, name="other_mask", label="Other mask", explanation="One to compare it with.", eager=False)


def run(inputs: Inputs, parameters: ScoringParameters) -> Work[Result]:
    masks = {each.label: inputs[each] for each in (MASK, OTHER_MASK) if each.name in inputs.given}
    return score_alarms(inputs, inputs[SCORE], masks, parameters)


TOOL = Tool(
    "false-alarms",
    "Score against targets",
    PURPOSE,
    "Counts false alarms at each detection rate, with and without masks.",
    CITATION,
    ScoringParameters,
    run,
    inputs=(SCORE, TRUTH, MASK, OTHER_MASK, AREA),
    learns=False,
    rank=77,
    caution=CAUTION,
)
