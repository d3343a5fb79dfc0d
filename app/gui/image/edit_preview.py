"""A coarse picture of what an edit will give, for the image to show until the scene has been mapped."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.fitted.model import Mapped
from app.gui.image.rendering import Rendered
from app.model.endmembers import EndmemberSet
from app.model.result import DOMINANT, FRACTIONS, RESIDUAL, legend_of
from widgets.views.image.image_view import RGB


@dataclass(frozen=True, eq=False)
class Preview:
    endmembers: EndmemberSet
    unmixed: Mapped
    """Of the scene's thumbnail."""

    def picture_like(self, shown: Rendered, mapped: EndmemberSet) -> NDArray[np.uint8] | None:
        """In the colours of a layer of the `mapped` endmembers. None if it has no like of that layer."""
        layer, display, fractions = shown.layer, shown.display, self.unmixed.fractions
        values: NDArray[Any]
        if layer.key[1] == DOMINANT:
            layer = replace(layer, classes=legend_of(self.endmembers))
            values = self.unmixed.dominant.astype(np.uint8)
        elif layer.key[1] == RESIDUAL and display.colours != RGB:
            values = self.unmixed.residual
        elif layer.key[1] == FRACTIONS:
            ids = [mapped.ids[band] for band in (display.rgb_bands if display.colours == RGB else [display.band])]
            if not set(ids) <= set(self.endmembers.ids):
                return None
            places = list(map(self.endmembers.ids.index, ids))
            values = fractions[:, :, places if display.colours == RGB else places[0]]
        else:
            return None
        return shown.painted(layer, np.ascontiguousarray(values))
