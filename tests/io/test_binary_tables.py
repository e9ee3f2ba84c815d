import datetime
import io
import pickle
import struct
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from phasesync_core import InputError, Upload
from phasesync_core.io.prc_table import PrcReading, read_prc
from phasesync_core.io.spike_trains import SpikeReading, read_spikes

PHASES = np.arange(8) / 8
ADVANCE = np.sin(np.pi * PHASES) ** 2 - 0.1
TABLE = np.column_stack([PHASES, ADVANCE])
TRAINS = [[1.5, 4.0, 9.0], [], [2.0]]


def saved(name, write):
    file = io.BytesIO()
    write(file)
    return Upload(name, file.getvalue())


def npy(array):
    return saved("a.npy", lambda file: np.save(file, array))


def mat(compress=True, **variables):
    return saved("a.mat", lambda file: savemat(file, variables, do_compression=compress))


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved("a.xlsx", book.save)


def zipped(members, name="a.zip", method=zipfile.ZIP_DEFLATED):
    def write(file):
        with zipfile.ZipFile(file, "w", method) as archive:
            for path, content in members.items():
                archive.writestr(path, content)

    return saved(name, write)


def cell_array():
    cells = np.empty(3, object)
    cells[:] = [np.array(train) for train in TRAINS]
    return cells


def trains_in(upload, **choices):
    found = read_spikes(upload, SpikeReading(time_unit="ms", **choices))
    return [times.tolist() for times in found.each()]


FORMS = {
    "npy": lambda: npy(TABLE),
    "npy in rows, big-endian": lambda: npy(TABLE.T.astype(">f4")),
    "npy records": lambda: npy(np.rec.fromarrays([ADVANCE, PHASES], names="prc,phase")),
    "npz": lambda: saved("a.npz", lambda file: np.savez(file, prc=ADVANCE, phase=PHASES, T=25)),
    "mat": lambda: mat(data=TABLE, note="cell 3", period=25.0),
    "mat, uncompressed": lambda: mat(False, data=TABLE.T),
    "mat vectors": lambda: mat(advance=ADVANCE, phi=PHASES),
    "mat struct": lambda: mat(cell={"name": "x", "phase": PHASES, "prc": ADVANCE}),
    "xlsx": lambda: xlsx(
        Notes=[["By us"]], Data=[["Cell 3"], [], ["Phase", "PRC"], *TABLE.tolist()]
    ),
    "xlsx of text": lambda: xlsx(Data=[[str(v).replace(".", ",") for v in row] for row in TABLE]),
    "misnamed": lambda: Upload("a.csv", npy(TABLE).data),
    "zip": lambda: zipped({"__MACOSX/._a.npy": "x", "d/a.npy": npy(TABLE).data}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_points(form):
    table = read_prc(FORMS[form]())
    assert np.column_stack([table.phases, table.advance]) == pytest.approx(TABLE, abs=1e-7)


def test_several_sheets_are_asked_about():
    book = xlsx(Control=(2 * TABLE).tolist(), Drug=TABLE.tolist())
    with pytest.raises(InputError, match="prc_part: Control, Drug"):
        read_prc(book)
    assert read_prc(book, PrcReading(prc_part="drug")).advance == pytest.approx(ADVANCE)


def test_a_number_that_excel_made_a_date_is_reported():
    rows = TABLE.tolist()
    rows[3][1] = datetime.date(2024, 5, 1)
    with pytest.raises(InputError, match="row 4, column 2: '2024-05-01"):
        read_prc(xlsx(Data=rows))


def test_matlab_trains_keep_their_silent_cells():
    assert trains_in(mat(trains=cell_array())) == TRAINS
    records = np.array([(np.array(train), "u") for train in TRAINS], [("t", "O"), ("name", "O")])
    assert trains_in(mat(units=records)) == TRAINS


def test_spikes_and_pulses_are_found_by_their_variables_names():
    both = mat(spikeTimes=[1.0, 2, 3, 4], stim_times=[2.5, 3.5])
    assert trains_in(both) == [[1, 2, 3, 4]]
    assert trains_in(both, kind="pulse") == [[2.5, 3.5]]


def test_members_of_an_archive_are_trains_in_natural_order():
    archive = zipped({"c/t10.txt": "2", "c/t2.txt": "", "c/t1.txt": "1.5\n4\n9", "rates": "7"})
    assert trains_in(archive, part="T*") == TRAINS
    assert trains_in(archive, part="t1") == TRAINS[:1]


class Trap:
    sprung = False

    def __reduce__(self):
        return setattr, (Trap, "sprung", True)


def test_pickles_are_never_loaded():
    objects = npy(np.array([Trap()], object))
    for upload in (objects, zipped({"a.npy": objects.data}), Upload("a.mat", pickle.dumps(Trap()))):
        with pytest.raises(InputError, match="pickle"):
            read_prc(upload)
    assert not Trap.sprung


def workbook_with(sheet_xml):
    with zipfile.ZipFile(io.BytesIO(xlsx(Data=[[1]]).data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return zipped(members | {"xl/worksheets/sheet1.xml": sheet_xml}, "a.xlsx")


def far_cells():
    rows = "".join(f'<row r="{k}"><c r="XFD{k}"><v>1</v></c></row>' for k in range(1, 2000))
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    return workbook_with(f'<worksheet xmlns="{space}"><sheetData>{rows}</sheetData></worksheet>')


def inflating_mat():
    packed = zlib.compress(bytes(65_000_000), 1)
    return Upload("a.mat", mat().data + struct.pack("<II", 15, len(packed)) + packed)


OVERSIZE = {
    "unpacks to more than the limit of 64 MB": lambda: zipped({"a.txt": bytes(65_000_000)}),
    "limit of 20 MB for a workbook": lambda: workbook_with(bytes(21_000_000)),
    "XML entities": lambda: workbook_with('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'),
    "xlsx has more than the limit": far_cells,
    "mat unpacks to more": inflating_mat,
    "npy has more than the limit": lambda: Upload(
        "a.npy", npy(TABLE).data.replace(b"(8, 2), }" + b" " * 10, b"(80000000000, 2), }")
    ),
    "txt has more than the limit": lambda: Upload("a.txt", b"1 " * 4_100_000),
    "larger than the limit of 64 MB": lambda: Upload("a.txt", bytes(64_000_001)),
    "unusual compression": lambda: zipped({"a.txt": "1"}, method=zipfile.ZIP_BZIP2),
    "neither a table": lambda: zipped({"b.zip": zipped({"a.txt": "1"}).data}),
    "-v7": lambda: Upload("a.mat", b"MATLAB 7.3 MAT-file".ljust(126) + b"IM"),
}


@pytest.mark.parametrize("message", OVERSIZE)
def test_files_beyond_the_limits_are_refused(message):
    with pytest.raises(InputError, match=message):
        read_prc(OVERSIZE[message]())


@pytest.mark.parametrize(
    "make",
    [
        lambda: mat(False, a={"t": cell_array(), "x": TABLE}),
        lambda: mat(t=cell_array()),
        lambda: npy(TABLE),
        lambda: zipped({"a.txt": "1\n2\n3\n"}),
    ],
)
def test_damaged_files_are_read_or_refused_in_words(make):
    upload, rng, refused = make(), np.random.default_rng(0), 0
    for _ in range(300):
        data = np.frombuffer(upload.data, np.uint8).copy()
        data[rng.integers(data.size, size=3)] = rng.choice([0, 1, 14, 128, 255], 3)
        try:
            trains_in(Upload(upload.name, data[: rng.integers(8 * data.size)].tobytes()))
        except InputError:
            refused += 1
    assert refused > 30
