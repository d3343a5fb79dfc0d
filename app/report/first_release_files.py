"""What the first release wrote. Its reports do not list their files, but they name their tool."""

import re
from pathlib import Path

MAPS = "fractions residual dominant brightness shadow"
SPECTRA = "endmembers endmembers_kept spread"
MATCHES, SCORED = "score sun sky", "false_alarms targets_found detection"
MASKS = "emissivity temperature mask mask_clustering blackbody shares"
BLACKBODIES = "blackbody_endmembers typical_emissivity"
RASTERS_AND_TABLES = {
    **dict.fromkeys(("spice", "ed", "ice", "iea", "nfindr", "vca", "smacc", "unmix", "refit"), (MAPS, SPECTRA)),
    "spa": (MAPS, f"{SPECTRA} volume_ratio"),
    "bspice": (MAPS, f"{SPECTRA} band_weights"),
    "bspice-ensemble": (MAPS, f"{SPECTRA} band_weights runs_by_count runs_by_size runs_by_band"),
    "pce": (f"{MAPS} regions probability", SPECTRA),
    "classify": (f"{MATCHES} classes", "areas scores shadow_ratio confusion"),
    "detect": (f"{MATCHES} detected", "scores shadow_ratio"),
    "five-metrics": ("classes_md classes_md_im classes_pd classes_sam classes_sam_im", "metrics shadow_ratio"),
    "svm": ("classes", "accuracy confusion entropy histograms"),
    "ppi": ("ppi purest", ""),
    **dict.fromkeys(("pca", "mnf"), ("components denoised", "eigenvalues")),
    "count": ("", "counts"),
    "ndvi": ("index", ""),
    "crisp": ("sharpened", "model_fit tie_points"),
    "crisp-test": ("error", "error_spectrum"),
    "rx": ("score score_unmasked", "points"),
    "points": ("", "points"),
    "false-alarms": ("", SCORED),
    "emissivity": ("emissivity temperature", ""),
    "blackbody": (MASKS, BLACKBODIES),
    "thermal": (f"{MASKS} score score_unmasked", f"{BLACKBODIES} points {SCORED}"),
}
WITH_PLACES = ("points", "tie_points", "targets_found")
SIGNED = {"report.pdf": b"/Creator (Endmix ", "rois.csv": b"roi,pixels,area_m2", "sheet.png": b"Matplotlib"}
"""Any tool may have written these, or none, so they are known by what they hold."""
SECONDS_BEFORE, SECONDS_AFTER = 1800, 5


def first_release_files(report: Path, tool: str) -> list[str]:
    """Those that the tool writes, if they are as old as its report. A copy loses its dates, so names must do alone."""
    ended, (rasters, tables) = report.stat().st_mtime, map(str.split, RASTERS_AND_TABLES.get(tool, ("", "")))
    present = {
        path.name: path
        for path in report.parent.iterdir()
        if path.is_file() and -SECONDS_AFTER <= ended - path.stat().st_mtime <= SECONDS_BEFORE
    }
    # A run has one format. A raster or two in the other are their user's.
    as_envi, as_tiff = (sum(key + suffix in present for key in rasters) for suffix in (".img", ".tif"))
    suffixes = [".img", ".hdr"] * (as_envi >= as_tiff) + [".tif"] * (as_tiff > as_envi or as_tiff == as_envi > 1)
    names = {
        "recipe.json",
        *(key + suffix for key in rasters for suffix in suffixes),
        *(f"{key}.csv" for key in tables),
        *(f"{key}.geojson" for key in tables if key in WITH_PLACES),
        *("endmembers.sli", "endmembers.hdr") * ("endmembers" in tables),
        *(name for name, mark in SIGNED.items() if name in present and mark in present[name].read_bytes()),
    }
    drawn = "|".join(("scene", "before", "spectra", "count", *rasters, *tables))
    return [name for name in present if name in names or re.fullmatch(rf"figure-({drawn})(-\d+)?\.(png|svg|pdf)", name)]
