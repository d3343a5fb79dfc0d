"""Pictures on ReportLab's pages, where their lines stay lines and their text stays text."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.path import Path
from PIL import Image
from reportlab.lib.units import inch
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from app.report.drawing import SHORTEST_BAR, draw
from app.report.map_furniture import true_aspect
from app.report.pdf_text import runs_of
from app.report.pictures import MapPicture, Picture, PlotPicture

DOTS_PER_INCH = 200
PLOT_ASPECT = 0.62
CAPITAL_HEIGHT, DESCENT = 0.76, 0.21
"""Of the house font, as parts of its size."""


class Drawn(Flowable):
    """A picture as large as fits a width and a height, without its title or its list of names.

    It is drawn only if its page is among the document's `drawn_pages`, since laying out is quick and drawing is not.
    """

    def __init__(self, picture: Picture, width: float, height: float, *, small: bool = False) -> None:
        super().__init__()
        self._picture, self._small, self.hAlign = picture, small, "CENTER"
        left, bottom, right, top = _margins(picture, small)
        across, up = max(width - left - right, 1), max(height - bottom - top, 1)
        if isinstance(picture, MapPicture) or picture.is_square:
            aspect = true_aspect(picture) if isinstance(picture, MapPicture) else 1
            across = min(across, up / aspect)
            up = across * aspect
            if isinstance(picture, MapPicture) and picture.knots is not None:
                bottom += max(SHORTEST_BAR * inch - up, 0)
        else:
            up = min(up, across * PLOT_ASPECT)
        self.width, self.height, self.area = left + across + right, bottom + up + top, across * up
        self._box = (left / self.width, bottom / self.height, across / self.width, up / self.height)

    def draw(self) -> None:
        if self.canv.getPageNumber() in self._doctemplateAttr("drawn_pages"):
            figure = Figure((self.width / inch, self.height / inch), dpi=inch, frameon=False)
            draw(figure.add_axes(self._box), self._picture, "", small=self._small, has_names=False)
            figure.draw(_Renderer(self.canv, self.width, self.height))


def _margins(picture: Picture, small: bool) -> tuple[float, float, float, float]:
    """Give the room for ticks and scales at its left, bottom, right and top."""
    if isinstance(picture, PlotPicture):
        return (46 if picture.y_label else 30), (30 if picture.x_label else 18), (26 if picture.x_ticks else 10), 4
    axis = 27 if picture.georeference and not small else 2
    if picture.brightness:
        return axis, 28, 92, 4
    return axis, max(axis, 5), (2 if picture.knots is None else 44 if small else 66), 4


class _Renderer(RendererBase):
    """Lets matplotlib draw on a ReportLab canvas. Both count points from the lower left."""

    def __init__(self, canvas: Any, width: float, height: float) -> None:
        super().__init__()
        self._canvas, self.width, self.height = canvas, width, height

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def get_image_magnification(self) -> float:
        return float(DOTS_PER_INCH / inch)

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        width = sum(stringWidth(letters, font, size) for font, letters in _runs(s, prop))
        return width, (CAPITAL_HEIGHT + DESCENT) * size, DESCENT * size

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        with self._within(gc) as canvas:
            canvas.translate(x, y)
            canvas.rotate(angle)
            canvas.setFillColorRGB(*gc.get_rgb())
            text = canvas.beginText()
            for font, letters in _runs(s, prop):
                text.setFont(font, prop.get_size_in_points())
                text.textOut(letters)
            canvas.drawText(text)

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        scale, image = self.get_image_magnification(), ImageReader(Image.fromarray(im[::-1]))
        with self._within(gc) as canvas:
            canvas.drawImage(image, x, y, im.shape[1] / scale, im.shape[0] / scale, mask="auto")

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        outline = self._canvas.beginPath()
        steps: dict[Any, Any] = {Path.MOVETO: outline.moveTo, Path.LINETO: outline.lineTo, Path.CURVE4: outline.curveTo}
        last = (0.0, 0.0)
        for values, step in path.iter_segments(transform, simplify=rgbFace is None and path.should_simplify):
            points = values.tolist()
            if step == Path.CLOSEPOLY:
                outline.close()
            elif step == Path.CURVE3:  # PDF has only cubic curves
                controls = [(end + 2 * points[at % 2]) / 3 for at, end in enumerate((*last, *points[2:]))]
                outline.curveTo(*controls, *points[2:])
            else:
                steps[step](*points)
            last = points[-2:]
        if not outline.getCode():
            return
        with self._within(gc) as canvas:
            if rgbFace is not None:
                alpha = gc.get_alpha() if gc.get_forced_alpha() or len(rgbFace) == 3 else rgbFace[3]
                canvas.setFillColorRGB(*rgbFace[:3], alpha)
            offset, dashes = gc.get_dashes()
            canvas.setDash(list(dashes or ()), offset or 0)
            canvas.setStrokeColorRGB(*gc.get_rgb())
            canvas.setLineWidth(gc.get_linewidth())
            canvas.setLineCap(("butt", "round", "projecting").index(gc.get_capstyle()))
            canvas.setLineJoin(("miter", "round", "bevel").index(gc.get_joinstyle()))
            canvas.drawPath(outline, stroke=gc.get_linewidth() > 0, fill=rgbFace is not None)

    @contextmanager
    def _within(self, gc: Any) -> Iterator[Any]:
        """Give the canvas, clipped as matplotlib asks."""
        self._canvas.saveState()
        if (box := gc.get_clip_rectangle()) is not None:
            frame = self._canvas.beginPath()
            frame.rect(*box.bounds)
            self._canvas.clipPath(frame, stroke=0)
        yield self._canvas
        self._canvas.restoreState()


def _runs(text: str, properties: Any) -> list[tuple[str, str]]:
    return runs_of(text, bold=properties.get_weight() == "bold")
