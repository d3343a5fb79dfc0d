"""Several estimates of how many materials there are."""

from algorithms.endmembers.virtual_dimensionality import hfc, hysime, nsp, nwhfc
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.tiles import moments_of
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import band_range_setting, seed_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.notice import note
from app.model.result import Result, Table
from app.tools.materials.search_sample import draw_pool, spice_count


class CountParameters(Parameters):
    false_alarms: str = setting(
        "0.001, 0.0001, 0.00001",
        "False alarms",
        "The chances of counting noise as a material, at which HFC, NWHFC and NSP test.",
    )
    band_range: str = band_range_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: CountParameters) -> Work[Result]:
    rates = _rates(parameters.false_alarms)
    pool = yield from draw_pool(inputs, bands_in(inputs.scene, parameters.band_range), parameters.seed, unmixing="auto")
    count, reason, bands = yield from spice_count(pool, "auto", parameters.seed)
    moments = yield from patiently(
        lambda: moments_of(inputs.tiles(bands, pool.shadow)), Progress("Measuring the scene")
    )
    estimates = [("Find materials", count), ("HySime", hysime(moments))]
    for name, method in (("HFC", hfc), ("NWHFC", nwhfc), ("NSP", nsp)):
        estimates += [(f"{name} at {rate:g}", method(moments, rate)) for rate in rates]
    table = Table("counts", "Estimated counts", ("Method", "Materials"), tuple(estimates))
    caution = note(
        "The published tests count every dimension above the noise, so on natural scenes they give far more."
    )
    return Result(
        tables=(table,),
        figures={"estimates": dict(estimates)},
        notices=(note(f"Find materials: {reason} A whole run may then add surfaces or small materials."), caution),
    )


def _rates(text: str) -> list[float]:
    try:
        rates = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        rates = []
    if not rates or not all(1e-15 <= rate < 0.5 for rate in rates):
        raise InputError(
            f"“False alarms” must be rates below 0.5, such as 0.001, 0.00001, not '{text}'.",
            hint="That is --set false_alarms=RATES.",
        )
    return rates


TOOL = Tool(
    "count",
    "How many materials?",
    Task.MATERIALS,
    "Counts the materials by four published tests (HFC, NWHFC, NSP and HySime), beside Endmix's own count.",
    "Chang and Du (2004), as given by Zare (2008); HySime",
    CountParameters,
    run,
    rank=60,
    method="Only count them",
    for_paper=(
        "The number of materials was estimated by virtual dimensionality (Chang and Du 2004), "
        "HySime and “Find materials”, Endmix's own search."
    ),
)
