"""Small text files, as other programs write them."""

PLOT = (
    "ENVI ASCII Plot File [Mon]\nColumn 1: Wavelength\nColumn 2: X:3 Y:4~~2##255,0,0\nColumn 3: grès\n"
    " 0.45 0.1 0.2\n 0.55 0.3 0.4\n"
)
ASTER = (
    "Name: Grès\nDescription: a long text\nthat wraps 2 lines\n\nX Units: Wavelength (micrometers)\n"
    "Y Units: Reflectence (percent)\nNumber of X Values: 3\nAdditional: none\n\n216.0\t50\n2.5 25\n0 0\n1.5 x\n0.4 10\n"
)
TABLE = "wavelength_nm,a,b\n450,0.1,0.2\n550,0.3,0.4\n650,0.5,0.6\n"
ENVI_ROIS = """<?xml version="1.0" encoding="UTF-8"?>
<RegionsOfInterest version="1.1">
 <Region name="prés" color="255,0,16"><GeometryDef><CoordSysStr>none</CoordSysStr>
  <Polygon><Exterior><LinearRing><Coordinates>1 0 5 0 5 3 1 3 1 0</Coordinates></LinearRing></Exterior>
  <Interior><LinearRing><Coordinates>2 1 3 1 3 2 2 2 2 1</Coordinates></LinearRing></Interior>
  </Polygon></GeometryDef></Region>
 <Region name="dots"><PixelDef><Coordinates>5 0 0 3</Coordinates></PixelDef></Region>
</RegionsOfInterest>"""


def written(tmp_path, name, text, encoding="utf-8"):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    return str(tmp_path / name)
