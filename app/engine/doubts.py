"""How the notices begin that say a result may mean nothing. The window and a batch make these stand out."""

from collections.abc import Iterable

OFF_SCALE = "The spectra are not on the scene's scale"
UNRELATED = "The sharp image does not seem to show the cube's ground"


def doubt_in(notices: Iterable[str]) -> str:
    return next((notice for notice in notices if notice.startswith((OFF_SCALE, UNRELATED))), "")
