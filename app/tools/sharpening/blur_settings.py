"""The blur of a coarse pixel, as both sharpening tools ask for it."""

from typing import Any

from app.engine.settings import setting


def blur_setting() -> Any:
    explanation = (
        "How a coarse pixel gathers light: evenly over its own square, or through a Gaussian. "
        "A blur that is not the sensor's own costs accuracy."
    )
    return setting("area", "Blur", explanation, choices={"area": "Area average", "gaussian": "Gaussian"}, advanced=True)


def blur_width_setting() -> Any:
    explanation = "The Gaussian's full width at half height, in coarse pixels."
    return setting(1.0, "Blur width", explanation, limits=(0.5, 2), advanced=True, needs=("blur", "gaussian"))
