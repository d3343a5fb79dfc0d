"""Style files by which QGIS opens exported rasters in the colours that Endmix shows."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from algorithms.transforms.stretch import stretch_knots
from app.model.colours import UNASSIGNED_COLOUR
from app.model.result import FRACTIONS, RESIDUAL, UNASSIGNED, UNCERTAINTY, Planes, Result

LAYERS_FILE = "materials.qlr"
VIRIDIS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
MAGMA = ("#000004", "#51127c", "#b73779", "#fc8961", "#fcfdbf")
HUES = ("#5d26ff", "#26bcff", "#26ff4e", "#ffff26", "#ff2626")
BLUE_TO_RED = ("#053061", "#6bacd1", "#f7f7f7", "#e58368", "#67001f")
SIDE_SAMPLED = 500


def write_styles(folder: Path, result: Result, suffix: str, system: Any) -> None:
    """One beside each map, which QGIS finds by its name, and a file that adds each material as a layer of its own.

    `system` is the maps' coordinate system, which a layer does not take from its file.
    """
    for planes in (each for each in result.planes if not each.wavelengths_nm):
        largest = int(np.argmax(result.figures["shares"])) if planes.key == FRACTIONS and result.endmembers else 0
        style = Element("qgis", version="3.22", styleCategories="Symbology")
        style.append(_pipe(planes, largest, result))
        _write(style, folder / f"{planes.key}.qml")
    if result.endmembers and result.part(FRACTIONS):
        _write(_layers(result, suffix, system), folder / LAYERS_FILE)


def _write(root: Element, path: Path) -> None:
    ElementTree(root).write(path, encoding="utf-8")


def _layers(result: Result, suffix: str, system: Any) -> Element:
    root = Element("qlr")
    tree, layers = SubElement(root, "layer-tree-group"), SubElement(root, "maplayers")
    group = SubElement(tree, "layer-tree-group", name="Materials", checked="Qt::Checked", expanded="1")
    parts = filter(None, map(result.part, (FRACTIONS, *[UNASSIGNED] * bool(result.unassigned))))
    bands = [(planes, band, name) for planes in parts for band, name in enumerate(planes.names)]
    for number, (planes, band, name) in enumerate(bands, 1):
        key, source = f"material_{number}", f"./{planes.key}{suffix}"
        SubElement(
            group, "layer-tree-layer", id=key, name=name, source=source, providerKey="gdal", checked="Qt::Checked"
        )
        layer = SubElement(layers, "maplayer", type="raster")
        for tag, text in (("id", key), ("datasource", source), ("layername", name), ("provider", "gdal")):
            SubElement(layer, tag).text = text
        if system is not None:
            SubElement(SubElement(SubElement(layer, "srs"), "spatialrefsys"), "wkt").text = system.to_wkt()
        layer.append(_pipe(planes, band, result))
    return root


def _pipe(planes: Planes, band: int, result: Result) -> Element:
    pipe = Element("pipe")
    renderer = SubElement(pipe, "rasterrenderer", band=str(band + 1), opacity="1", alphaBand="-1")
    if planes.classes:
        renderer.set("type", "paletted")
        palette = SubElement(renderer, "colorPalette")
        for number, (name, colour) in enumerate(planes.classes, 1):
            SubElement(palette, "paletteEntry", value=str(number), color=colour, alpha="255", label=name)
        return pipe
    step = max(planes.data.shape[1:]) // SIDE_SAMPLED + 1
    low, high = stretch_knots(np.array(planes.data[band, ::step, ::step]), "0.5%", planes.limits)[[0, -1]].tolist()
    colours: Sequence[str] = HUES if planes.dimmed_by else BLUE_TO_RED if planes.is_signed else VIRIDIS
    colours = colours[::-1] if planes.low_is_best else colours
    opacities = [255] * len(colours)
    if planes.key == FRACTIONS and result.endmembers:
        colours, opacities = [result.endmembers.colours[band]] * 2, [0, 255]
    elif planes.key == UNASSIGNED:
        colours, opacities = [UNASSIGNED_COLOUR] * 2, [0, 255]
    elif planes.key in (RESIDUAL, UNCERTAINTY):
        low, colours = 0.0, MAGMA
    renderer.attrib |= {
        "type": "singlebandpseudocolor",
        "classificationMin": repr(low),
        "classificationMax": repr(high),
    }
    ramp = SubElement(
        SubElement(renderer, "rastershader"),
        "colorrampshader",
        colorRampType="INTERPOLATED",
        minimumValue=repr(low),
        maximumValue=repr(high),
        clip="0",
    )
    for value, colour, opacity in zip(np.linspace(low, high, len(colours)).tolist(), colours, opacities, strict=True):
        SubElement(ramp, "item", value=repr(value), color=colour, alpha=str(opacity), label=f"{value:.4g}")
    return pipe
