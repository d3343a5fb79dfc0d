"""A library's names for people to read, such as `Alunite GDS84 Na03` for `s07_AV95_Alunite_GDS84_Na03_BECKa_AREF`."""

import re

_LIBRARY = re.compile(r"^(splib0\d[a-z]?|s0\d[ _]?[A-Za-z0-9]*)[ _]+(Record=\d+:\s*)?")
_INSTRUMENT = re.compile(
    r"[ _]+((BECK|ASD[A-Z]{2}|NIC4|AVIRIS)[a-z]*|W\dR\d\w+)([ _]+(AREF|RREF|RTGC|TRAN|ABS REF|REL REF))?$"
)
_SAMPLE_CODE = re.compile(r"[A-Z]{2}[A-Za-z]*-?\d.*")


def readable(name: str) -> str:
    bare = _INSTRUMENT.sub("", _LIBRARY.sub("", name.strip()))
    return name if bare == name.strip() or not bare else " ".join(bare.replace("_", " ").split())


def material_of(name: str) -> str:
    """What comes before a sample's code. A name without one is a material of its own."""
    words = readable(name).split()
    first = next((at for at, word in enumerate(words) if at and _SAMPLE_CODE.fullmatch(word)), len(words))
    return " ".join(words[:first]) or name
