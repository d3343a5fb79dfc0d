"""Files that keep their values in other files. Each writer takes the folder, and the name that its file is to give."""

import h5py
import numpy as np

from tests.support.product_files import write_raster

VALUES = np.random.default_rng(12).uniform(0.1, 0.9, (6, 7, 3)).astype("<f4")
"""Rows, columns and bands."""


def write_source(path):
    """What a pointer leads to, by its ending: HDF5, a GeoTIFF, or bare values, one band after another."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".h5":
        with h5py.File(path, "w") as file:
            file["group/values"] = VALUES.transpose(2, 0, 1)
    elif path.suffix == ".tif":
        write_raster(path, VALUES)
    else:
        path.write_bytes(VALUES.transpose((0, 2, 1) if path.suffix == ".bil" else (2, 0, 1)).tobytes())
    return path


def _tanager(folder, make):
    with h5py.File(folder / "cube.h5", "w") as file:
        make(fields := file.create_group("HDFEOS/SWATHS/HYP/Data Fields"))
        if isinstance(fields.get("surface_reflectance", getlink=True), h5py.HardLink):
            fields["surface_reflectance"].attrs["wavelengths"] = [500.0, 600, 700]
    return folder / "cube.h5"


def hdf_storage(folder, name):
    with h5py.File(folder / "cube.nc", "w") as file:
        cube = file.create_dataset("scene/cube", (3, 6, 7), "<f4", external=[(name, 0, VALUES.nbytes)])
        for axis, label in zip(cube.dims, ("band", "y", "x"), strict=True):
            axis.label = label
    return folder / "cube.nc"


def matlab_storage(folder, name):
    with h5py.File(folder / "cube.mat", "w", userblock_size=512) as file:
        file.create_dataset("cube", (3, 7, 6), "<f4", external=[(name, 0, VALUES.nbytes)])
    with (folder / "cube.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
    return folder / "cube.mat"


def hdf_virtual(folder, name):
    layout = h5py.VirtualLayout((3, 6, 7), "<f4")
    layout[:] = h5py.VirtualSource(name, "group/values", (3, 6, 7))
    return _tanager(folder, lambda fields: fields.create_virtual_dataset("surface_reflectance", layout))


def hdf_nested(folder, name):
    """A link to a group in a file below, whose dataset has external storage."""
    (folder / "parts").mkdir()
    part = folder / "parts/part.h5"
    with h5py.File(part, "w") as file:
        stored = name if name.startswith("/") or ":" in name or "\\" in name else f"../{name}"
        cube = file.create_dataset("Data Fields/surface_reflectance", (3, 6, 7), "<f4", external=[(stored, 0, 504)])
        cube.attrs["wavelengths"] = [500.0, 600, 700]
    with h5py.File(folder / "cube.h5", "w") as file:
        file["HDFEOS/SWATHS/HYP"] = h5py.ExternalLink("parts/part.h5", "/")
    return folder / "cube.h5"


def _text(path, text):
    path.write_text(text)
    return path


def ers(folder, name, kind="ERStorage"):
    return _text(
        folder / "cube.ers",
        f'DatasetHeader Begin\n DataFile = "{name}"\n DataSetType = {kind}\n DataType = Raster\n ByteOrder = LSBFirst\n'
        " RasterInfo Begin\n CellType = IEEE4ByteReal\n NrOfLines = 6\n NrOfCellsPerLine = 7\n NrOfBands = 3\n"
        " RasterInfo End\nDatasetHeader End\n",
    )


def ers_translated(folder, name):
    return ers(folder, name, "Translated")


def isis(folder, name, kind="BandSequential"):
    return _text(
        folder / "cube.lbl",
        f'Object = IsisCube\n Object = Core\n StartByte = 1\n ^Core = "{name}"\n Format = {kind}\n'
        " Group = Dimensions\n Samples = 7\n Lines = 6\n Bands = 3\n End_Group\n Group = Pixels\n Type = Real\n"
        " ByteOrder = Lsb\n Base = 0.0\n Multiplier = 1.0\n End_Group\n End_Object\nEnd_Object\nEnd\n",
    )


def isis_tiff(folder, name):
    return isis(folder, name, "GeoTIFF")


def pds3(folder, name):
    return _text(
        folder / "cube.lbl",
        f'PDS_VERSION_ID = PDS3\nRECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = 28\n^IMAGE = ("{name}", 1)\n'
        "OBJECT = IMAGE\n LINES = 6\n LINE_SAMPLES = 7\n BANDS = 3\n SAMPLE_TYPE = PC_REAL\n SAMPLE_BITS = 32\n"
        " BAND_STORAGE_TYPE = BAND_SEQUENTIAL\nEND_OBJECT = IMAGE\nEND\n",
    )


def pds4(folder, name):
    axes = "".join(
        f"<Axis_Array><axis_name>{axis}</axis_name><elements>{size}</elements>"
        f"<sequence_number>{at + 1}</sequence_number></Axis_Array>"
        for at, (axis, size) in enumerate([("Band", 3), ("Line", 6), ("Sample", 7)])
    )
    return _text(
        folder / "cube.xml",
        '<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1"><File_Area_Observational><File>'
        f"<file_name>{name.replace('.', '&#46;')}</file_name></File><Array_3D><offset>0</offset><axes>3</axes>"
        "<axis_index_order>Last Index Fastest</axis_index_order><Element_Array><data_type>IEEE754LSBSingle</data_type>"
        f"</Element_Array>{axes}</Array_3D></File_Area_Observational></Product_Observational>",
    )


def dimap(folder, name):
    return _text(
        folder / "METADATA.DIM",
        "<Dimap_Document><Metadata_Id><METADATA_FORMAT version='1'>DIMAP</METADATA_FORMAT></Metadata_Id>"
        "<Raster_Dimensions><NCOLS>7</NCOLS><NROWS>6</NROWS><NBANDS>3</NBANDS></Raster_Dimensions>"
        f'<Data_Access><Data_File><DATA_FILE_PATH href="{name}"/></Data_File></Data_Access></Dimap_Document>',
    )


def vrt_text(name, kind="Byte"):
    """Of one band, which GDAL would also take as the mask of a whole image."""
    return (
        '<VRTDataset rasterXSize="7" rasterYSize="6"><Metadata>'
        + "".join(f'<MDI key="INTERNAL_MASK_FLAGS_{band}">2</MDI>' for band in (1, 2, 3))
        + f'</Metadata><VRTRasterBand dataType="{kind}" band="1"><SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{name}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'
    )
