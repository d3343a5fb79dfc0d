"""One small valid file of each kind of spectrometer's text. Each writer takes a folder and returns its file."""

from itertools import groupby

import numpy as np

NM = np.arange(400.0, 900.0, 20.0) + 0.25
WAVENUMBERS = 3999.64 - 144.65 * np.arange(len(NM))
FRACTIONS = np.round(np.clip(0.05 + (NM - 400) / 800, 0.125, 0.5), 3)
"""What every file holds. It is flat at both ends, so that JCAMP-DX has values to repeat."""
DARK = 1000.0 + np.arange(len(NM))
REFERENCE = DARK + 40_000
SAMPLE = DARK + 40_000 * FRACTIONS


def rows(*columns, between="\t"):
    return "".join(between.join(f"{value:.3f}" for value in row) + "\n" for row in zip(*columns, strict=True))


def saved(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    return folder / name


def write_ooibase(folder, name="leaf.Master.Transmission", values=100 * FRACTIONS):
    header = f"OOIBase32 Version 2.0.6.5 Data File\n{'+' * 36}\nNumber of Pixels in File: {len(NM)}\nGraph Title: \n"
    body = f">>>>>Begin Spectral Data<<<<<\n{rows(NM, values)}>>>>>End Spectral Data<<<<<\n"
    return saved(folder, name, header + body)


def write_spectrasuite_in_spanish(folder, name="hoja.txt"):
    header = f"SpectraSuite Fichero De Datos\n{'+' * 36}\nNúmero de píxeles en espectro procesado: {len(NM)}\n"
    begin, end = (
        ">>>>> Comienza Data<<<<< Espectral Procesado Del EL\n",
        ">>>>> Data<<<<< Espectral Procesado Extremo\n",
    )
    return saved(folder, name, header + begin + rows(NM, 100 * FRACTIONS).replace(".", ",") + end)


def _oceanview_header(name):
    return (
        f"Data from {name} Node\n\nIntegration Time (sec): 1.000000E-1\nXAxis mode: Wavelengths\n"
        f"Number of Pixels in Spectrum: {len(NM)}\n>>>>>Begin Spectral Data<<<<<\n"
    )


def write_oceanview(folder, name="Reflection_001.txt", values=100 * FRACTIONS):
    return saved(folder, name, _oceanview_header(name) + rows(NM, values))


def write_oceanview_series(folder, name="Reflection_series.txt"):
    lines = [
        f"2020-05-01 10:00:0{second}.000\t158832720{second}000\t{rows(*100 * FRACTIONS[:, None])}" for second in (1, 2)
    ]
    return saved(folder, name, _oceanview_header(name) + f"\t\t{rows(*NM[:, None])}" + "".join(lines))


def write_jaz(folder, name="leaf.jaz", processed=100 * FRACTIONS):
    header = f"Jaz Data File\n{'+' * 36}\nNumber of Pixels in Processed Spectrum: {len(NM)}\n"
    table = "W\tD\tR\tS\tP\n" + rows(NM, DARK, REFERENCE, SAMPLE, processed)
    body = f">>>>>Begin Processed Spectral Data<<<<<\n{table}>>>>>End Processed Spectral Data<<<<<\n"
    return saved(folder, name, header + body)


def write_avantes(folder, name="leaf.ttt", result=("Reflectance", "[%]", 100 * FRACTIONS), reference=REFERENCE):
    heading, unit, *values = result
    header = (
        "\nIntegration time [ms]:  15,000\nAveraging Nr. [scans]: 10\nSmoothing Nr. [pixels]: 0\n"
        f"Data measured with spectrometer [name]: 1234567U1\nWave   ;Sample   ;Dark     ;Reference;{heading}\n"
        f"[nm]   ;[counts] ;[counts] ;[counts] ;{unit}\n\n"
    )
    return saved(folder, name, header + rows(NM, SAMPLE, DARK, reference, *values, between="; ").replace(".", ","))


def write_data_points(folder, name="leaf.0.dpt", axis=WAVENUMBERS, between=","):
    return saved(folder, name, rows(axis, FRACTIONS, between=between))


def jcamp_block(title, table, form="XYDATA=(X++(Y..Y))", axis=NM, units=("NANOMETERS", "REFLECTANCE"), factor=0.001):
    return (
        f"##TITLE= {title}\n##JCAMP-DX= 4.24 $$ built\n##DATA TYPE= UV/VIS SPECTRUM\n##XUNITS= {units[0]}\n"
        f"##YUNITS= {units[1]}\n##XFACTOR= 1.0\n##YFACTOR= {factor}\n##FIRSTX= {axis[0]:.3f}\n##LASTX= {axis[-1]:.3f}\n"
        f"##NPOINTS= {len(axis)}\n##{form}\n{table}##END=\n"
    )


def jcamp_linked(*blocks):
    return f"##TITLE= Linked\n##DATA TYPE= LINK\n##BLOCKS= {len(blocks)}\n{''.join(blocks)}##END=\n"


def jcamp_table(compression, axis=NM):
    """Write the thousandths of `FRACTIONS`, eight to a line, as AFFN, PAC, SQZ or DIFDUP."""

    def lettered(number, letters):
        return letters[int(str(abs(number))[0]) * (-1 if number < 0 else 1)] + str(abs(number))[1:]

    whole, lines = np.round(1000 * FRACTIONS).astype(int).tolist(), []
    for start in range(0, len(whole), 8):
        values = whole[start : start + 8 + (compression == "DIFDUP")]
        squeezed = [lettered(each, "@ABCDEFGHIihgfedcba") for each in values]
        runs = [(step, len(list(run))) for step, run in groupby(np.diff(values).tolist())]
        differences = [
            lettered(step, "%JKLMNOPQRrqponmlkj") + " STUVWXYZs"[count] * (count > 1) for step, count in runs
        ]
        words = {
            "AFFN": [f" {each:.3E}" for each in values],
            "PAC": [f"{each:+}" for each in values],
            "SQZ": squeezed,
            "DIFDUP": [squeezed[0], *differences],
        }
        lines.append(f"{axis[start]:.2f}{''.join(words[compression])}\n")
    return "".join(lines)


def write_jcamp(folder, name="leaf.jdx", compression="DIFDUP"):
    table = jcamp_table(compression, WAVENUMBERS)
    return saved(folder, name, jcamp_block("Leaf", table, axis=WAVENUMBERS, units=("1/CM", "REFLECTANCE")))


def write_jcamp_of_several(folder, name="several.dx"):
    return saved(folder, name, jcamp_linked(*(jcamp_block(each, jcamp_table(each)) for each in ("AFFN", "PAC", "SQZ"))))


def write_ocean_optics_jcamp(folder, name="counts.jdx"):
    blocks = (
        jcamp_block(
            f"SPECTRASUITE EXPORTED SPECTRA: {title} SPECTRUM",
            rows(NM, counts, between=", "),
            "XYPOINTS= (XY..XY)",
            units=("NANOMETERS", "Transmission (%)"),
            factor=1,
        )
        for title, counts in (("PROCESSED", SAMPLE), ("DARK", DARK), ("REFERENCE", REFERENCE))
    )
    return saved(folder, name, jcamp_linked(*blocks).replace(".", ",").replace("XY,,XY", "XY..XY"))


def write_two_columns(folder, name="leaf.prn", header="", order=1):
    return saved(folder, name, header + rows(NM[::order], FRACTIONS[::order]))


WRITERS = (
    write_ooibase, write_spectrasuite_in_spanish, write_oceanview, write_oceanview_series, write_jaz, write_avantes,
    write_data_points, write_jcamp, write_jcamp_of_several, write_ocean_optics_jcamp, write_two_columns,
)  # fmt: skip
