"""Tables that only their user understands, workbooks, and files that hold no table."""

import numpy as np
import pytest

from tcell import files
from tests.files.resaved import as_ods, as_xlsx, zipped

STRANGE = "Simulated\nf (GHz),dBm\n1,2\nrun|7\nA|40|1|30|ok\nA|60|2|50|ok|loud\nsum|100|3|80\n"
ROWS = [["f (MHz)", "Level (dBuV)"], [30.0, 40.0], [50.0, 60.0]]


def assert_usual(trace):
    assert trace.frequency == pytest.approx([30e6, 50e6])
    assert trace.voltage == pytest.approx([1e-4, 1e-3])


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        (STRANGE, "rows 5-6: -, Level (dBuV), -, Frequency (MHz)"),
        (STRANGE, "Lines 5 to 6: -, dBuV, -, MHz"),
        ("f (Hz),Level (dBuV/m)\n30,40\n50,60\n", "MHz, dBuV"),
        ("1,2\nf (MHz),dBuV\n30,40\n50,60\nmean,50\n", "rows 3-4"),
        ("x\n" * 600 + "40 30\n60 50\n", "rows 601-: dBuV, MHz"),
    ],
)
def test_a_stated_layout_overrules_the_file(save, text, layout):
    trace = files.read_trace(save(text), layout=layout)
    assert_usual(trace)
    assert (trace.notes, trace.simulated) == ((), text == STRANGE)


def test_a_layout_keeps_what_the_file_says_of_the_distance_and_the_detector(save):
    path = save("Distance: 10 m\nDetector,average\nUnit,V/m\n40,30\n40,50\n")
    limit = files.read_limit(path, layout="rows 4-5: dBuV/m, MHz")
    assert (limit.distance, limit.detector, limit.unit) == (10, "average", "dBµV/m")


def test_every_reader_takes_a_layout(save):
    def read(reader, columns):
        return reader(save(STRANGE), layout=f"rows 5-6: -, {columns}")

    sweep = read(files.read_sweep, "S21 (deg), S(2,1) (linear), MHz")
    assert sweep.transmission == pytest.approx([1, 2] * np.exp(1j * np.radians([40, 60])))
    assert list(read(files.read_loss, "MHz, gain (dB)").decibels) == [-1, -2]
    assert read(files.read_limit, "MHz, limit at 10 m (V/m)").distance == 10
    assert read(files.read_trace, "MHz, dBm in 75 ohm").impedance == 75
    assert list(read(files.read_calibration, "MHz, sqrt(ohm)/m").field_factor) == [1, 2]
    assert read(files.read_scan, "cm, dB, deg").position == pytest.approx([0.4, 0.6])
    assert read(files.list_columns, "MHz, a (dBm), b (dBm)") == {3: "a (dBm)", 4: "b (dBm)"}
    assert "in dBm, as layout states" in read(files.read_trace, "MHz, dBm").how_read


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ("rows 6-5", "before it begins"),
        ("rows 5-99", "the file has 7"),
        ("rows 0-5: MHz, dBm", "names its sheet or rows"),
        ("rows 5-6: -, dBm, -, speed", "no column of frequency"),
        ("rows 5-6: MHz", "fewer than two"),
        ("rows 5-6: -, -, -, -, -, -, MHz, dBm", "names 8 columns, but line 5 has 5"),
        ("rows 5-6: MHz, dBm", "line 5, column 1 .* not a finite number"),
        ("rows 1-2: MHz, dBm", "do not hold two numbers"),
        ("sheet 2", "no workbook"),
        (5, "layout is 5"),
    ],
)
def test_a_misstated_layout_is_refused(save, layout, message):
    with pytest.raises(ValueError, match=message):
        files.read_trace(save(STRANGE), layout=layout)


@pytest.fixture
def workbook(tmp_path):
    def workbook(contents):
        (tmp_path / "book").write_bytes(contents)
        return tmp_path / "book"

    return workbook


def test_the_sheet_is_asked_for_if_several_have_numbers(workbook):
    assert_usual(files.read_trace(workbook(as_xlsx([["Read me"]], ROWS))))
    path = workbook(as_xlsx([ROWS[0], [1.0, 2.0]], [[], [], *ROWS]))
    with pytest.raises(files.SettingError) as caught:
        files.read_trace(path)
    assert caught.value.missing == {"layout": {"sheet 1": "'Run 1'", "sheet 2": "'Run 2'"}}
    assert_usual(files.read_trace(path, layout="sheet 2"))
    assert_usual(files.read_trace(path, layout="sheet 2, rows 4-5: MHz, dBuV"))
    with pytest.raises(files.SettingError, match="names sheet 3"):
        files.read_trace(path, layout="sheet 3")


def test_a_workbook_s_numbers_have_no_decimal_mark(workbook):
    path = workbook(as_ods([ROWS[0], [30.0, 1.125], [100.0, 2.0], [1.125, 3.0]]))
    assert list(files.read_trace(path, decimal=",").frequency) == [1.125e6, 30e6, 100e6]


FAR_XLSX = '<row r="9000"><c r="ZZ9000"><v>1</v></c></row>'
FAR_ODS = (
    '<table:table-row table:number-rows-repeated="9000"><table:table-cell office:value="1" '
    'office:value-type="float" table:number-columns-repeated="700"/></table:table-row>'
)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (lambda: as_xlsx(ROWS, last_row=" " * 51_000_000), "unpacks to 51 MB"),
        (lambda: as_xlsx(ROWS, last_row=FAR_XLSX), "spread over 6,318,000 cells"),
        (lambda: as_ods(ROWS, last_row=FAR_ODS), "spread over 6,302,100 cells"),
        (lambda: as_xlsx(ROWS)[:-30], "damaged workbook"),
        (lambda: zipped({"a.csv": "1,2"}), "an archive"),
        (lambda: zipped({"content.xml": "<text/>"}), "damaged workbook"),
        (lambda: as_xlsx([]), "empty"),
    ],
)
def test_refused_workbooks(workbook, contents, message):
    with pytest.raises(ValueError, match=message):
        files.read_trace(workbook(contents()))


@pytest.mark.parametrize("opening", ["", "From 1975 to 1976\n"])
def test_a_long_file_without_a_table_is_not_searched_line_by_line(save, monkeypatch, opening):
    monkeypatch.delattr("tcell.files._file_tables.find_blocks")
    with pytest.raises(ValueError, match=r"no table was found.*layout"):
        files.read_trace(save(opening + '<point f="1" level="2"/>\n' * 6000))


def test_a_ditto_mark_joins_no_rows(save):
    assert_usual(files.read_trace(save('f (MHz),dBuV,note\n30,40,"\n50,60,"\n')))


def test_a_header_may_break_its_lines(save):
    assert_usual(files.read_trace(save('"Frequency\n(MHz)","Level\n(dBuV)"\n30,40\n50,60\n')))


def test_rows_after_an_end_mark_are_not_dropped(save):
    with pytest.raises(ValueError, match="line 3"):
        files.read_trace(save("f (MHz),dBuV\n30,40\nEND\n50,60\n"))


def test_a_cell_that_lacks_the_unit_of_the_others_is_refused(save):
    with pytest.raises(ValueError, match="line 4, column 1 has '90'"):
        files.read_trace(save("f,dBuV\n30 MHz,40\n50 MHz,60\n90,60\n"))
