"""A coarse picture of what an edit will give, for the image to show until the scene has been mapped."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from algorithms.unmixing.linear import Unmixed
from app.engine.scene_unmixing import classes_of
from app.gui.image.rendering import Rendered, painted
from app.model.endmembers import EndmemberSet
from app.model.result import DOMINANT, FRACTIONS, RESIDUAL
from widgets.views.image.image_view import RGB


@dataclass(frozen=True, eq=False)
class Preview:
    endmembers: EndmemberSet
    unmixed: Unmixed
    """Of the scene's thumbnail."""

    def picture_like(self, shown: Rendered, mapped: EndmemberSet) -> NDArray[np.uint8] | None:
        """In the colours of a layer of the `mapped` endmembers. None if it has no like of that layer."""
        layer, display, fractions = shown.layer, shown.display, self.unmixed.fractions
        if layer.key[1] == DOMINANT:
            layer = replace(layer, classes=classes_of(self.endmembers))
            values = ((fractions.argmax(axis=2) + 1) * np.isfinite(self.unmixed.residual)).astype(np.uint8)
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
        return painted(layer, display, np.ascontiguousarray(values), shown.knots)
