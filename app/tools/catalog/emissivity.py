"""Emissivity and temperature from thermal radiance."""

from app.engine.declaration import Tool
from app.tools.emission import ATMOSPHERE, PURPOSE, EmissionParameters, separate

TOOL = Tool(
    "emissivity",
    "Emissivity and temperature",
    PURPOSE,
    "Separates thermal radiance into temperature and emissivity.",
    "Emissivity normalisation, after Kealy and Hook (1993)",
    EmissionParameters,
    separate,
    inputs=(ATMOSPHERE,),
    learns=False,
    rank=82,
    leads_to="blackbody",
)
