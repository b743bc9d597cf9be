"""The table reader, through `read_scan`: one answer however a file is saved, or a clear message."""

import numpy as np
import pytest

from tcell.files import read_scan

HEADER = "position (cm),magnitude (dB),phase (deg)\n"
ROWS = "-2.5,-20,90\n-1.5,0.0,-180\n1.0,20.0,0\n2.0,40,-90.0\n"
PLAIN = HEADER + ROWS
POSITION = [-0.025, -0.015, 0.01, 0.02]
READINGS = [0.1j, -1, 10, -100j]
UNITS = {"position_unit": "cm", "magnitude_unit": "dB", "phase_unit": "deg"}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "scan.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_scan(path, **options)

    return read


def assert_is_the_scan(scan):
    assert scan.position == pytest.approx(POSITION)
    assert scan.readings == pytest.approx(READINGS)


def each_line(template, text=PLAIN):
    return "".join(template.format(*line.split(",")) + "\n" for line in text.splitlines())


FORMS = {
    "plain": PLAIN,
    "no last newline": PLAIN.rstrip(),
    "windows": PLAIN.replace("\n", "\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "upper case": PLAIN.upper(),
    "padded": each_line("  {} ,  {} , {} ,"),
    "quoted": each_line('"{}","{}","{}"'),
    "quoted decimal commas": each_line('"{}","{}","{}"').replace(".", ","),
    "quoted with spaces": each_line('"{}"  "{}" "{}"'),
    "excel's separator line": "sep=;\n" + PLAIN.replace(",", ";"),
    "titles": "Scan 3 at 300 MHz\nDate,2024-01-02\nPoints,4\n\n,,\n" + PLAIN,
    "blank rows": PLAIN.replace("\n", "\n\n,,\n"),
    "comments and a footer": HEADER + "# wire A, 3, 4\n" + ROWS + "! done\nEND\n",
    "header as a comment": "# a title\n# " + PLAIN.replace(",", " "),
    "row of units": "position,magnitude,phase\ncm,dB,deg\n" + ROWS,
    "units alone": "[cm],[dB],[°]\n" + ROWS,
    "units after slashes": "z/cm,Amplitude in dB,phase_deg\n" + ROWS,
    "another language": "Ort [cm],Betrag [dB],Winkel [°]\n" + ROWS,
    "another order": each_line("{2},{0},{1}"),
    "row numbers and notes": "," + HEADER[:-1] + ",note\n" + each_line('7,{},{},{},"a, b"', ROWS),
    "typographic minus": PLAIN.replace("-", "−"),
    "full-width brackets": PLAIN.replace("(", "（").replace(")", "）"),
    "real and imaginary": "z (mm),Im,Re\n-25,.1,0\n-15,0,-1\n10,0,1e1\n20,-1E+002,0\n",
    "parts with spaces": "z (mm) real part imag part\n-25 0 .1\n-15 -1 0\n10 10 0\n20 0 -100\n",
    "millivolts and radians": "x (m),mag (mV),phase (rad)\n"
    + "".join(
        f"{z},{abs(r) * 1e3},{np.angle(r)}\n" for z, r in zip(POSITION, READINGS, strict=True)
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    assert_is_the_scan(read(FORMS[form]))


@pytest.mark.parametrize("separator", [";", "\t", " ", "   ", "\t\t", " | "])
@pytest.mark.parametrize("decimal", ".,")
def test_separators_and_decimal_marks(read, separator, decimal):
    assert_is_the_scan(read(PLAIN.replace(",", separator).replace(".", decimal)))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251"]
)
def test_encodings(read, encoding):
    assert_is_the_scan(read(("50 µm probe\n" + PLAIN.replace("deg", "°")).encode(encoding)))


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_come_back(read, seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rng.integers(1, 30), 3)) * 10.0 ** rng.integers(-4, 5, 3)
    separator, style = rng.choice(list(",;\t ")), rng.choice(["{:.9g}", "{:+.8E}", "{:18.12f}"])
    decimal = "." if separator == "," else rng.choice(list(".,"))
    order = rng.permutation(3)
    rows = [np.array(["z (m)", "real", "imag"])[order]]
    rows += [[style.format(v).replace(".", decimal) for v in row[order]] for row in values]
    scan = read("\n".join(separator.join(row) for row in rows))
    found = np.c_[scan.position, scan.readings.real, scan.readings.imag]
    assert found == pytest.approx(values, rel=1e-7)


@pytest.mark.parametrize(
    "title", ["", "Wire A\n", "Points,4\nStep size,10 mm\n", "2024-01-02,12:00\n"]
)
def test_units_can_be_given_for_a_file_without_a_header(read, title):
    assert_is_the_scan(read(title + ROWS, **UNITS))


@pytest.mark.parametrize(
    ("title", "simulated"),
    [
        ("", False),
        ("# SIMULATED scan\n", True),
        ("Simulated\n", True),
        ("# not simulated\n", False),
    ],
)
def test_simulated_label(read, title, simulated):
    assert read(title + PLAIN).simulated is simulated


def test_a_comma_before_three_digits_is_asked_about(read):
    text = "z (mm)\tre\tim\n1,250\t1\t2\n2,500\t3\t4\n"
    with pytest.raises(ValueError, match=r"line 2, column 1 .* decimals or thousands"):
        read(text)
    assert read(text, decimal=",").position == pytest.approx([1.25e-3, 2.5e-3])
    assert read(text, decimal=".").position == pytest.approx([1.25, 2.5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no table"),
        (b"PK\x03\x04", "save the table as CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (PLAIN.encode("utf-16")[:-1], "cut short"),
        ("1," * 60_000, "line 1 is too long"),
        (ROWS, "column 1 states no unit.*position_unit"),
        (PLAIN.replace(" (dB)", ""), r"column 2 \('magnitude'\) states no unit"),
        (PLAIN.replace(" (deg)", ""), "column 3 .* deg or rad"),
        (PLAIN.replace("(cm)", "(ft)"), "column 1 .* is in ft"),
        (PLAIN.replace("(dB)", "(linear)"), "line 2, column 2 .* cannot be negative"),
        (PLAIN.replace("40", "4e9"), "line 5, column 2 .* no level in decibels"),
        (PLAIN.replace("-2.5", "#DIV/0!"), "line 2, column 1 .* '#DIV/0!'"),
        (PLAIN.replace("-20", "NaN"), "line 2, column 2 .* 'NaN'"),
        (PLAIN.replace("20.0", "2O.0"), "line 4, column 2 .* '2O.0'"),
        (PLAIN.replace("20.0", ""), "line 4, column 2 .* is empty"),
        (PLAIN + "3.0,1", "line 6, column 3 .* is empty"),
        (PLAIN + PLAIN, "column 2 .* and column 5 .* both be the magnitude"),
        (PLAIN.replace(".", ","), "decimal commas need semicolons"),
        (PLAIN.replace(",", ";").replace("1.5", "1,5"), "line 3, column 1 .* decimal mark"),
        (each_line("{},{}"), "phase"),
        (each_line("{0},{1},{1},{2}"), "column 2 .* and column 3 .* both be the magnitude"),
        (HEADER + each_line("{} ells,{},{}", ROWS), "should hold the position"),
        ("z (cm),re (V),im\n1,2,3\n", "both state their unit"),
        ("z (cm),a,b\n1,2,3\n", "must name a magnitude"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(ValueError, match=f"scan.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize("first", ["nan,1,2", ",1,2", "1,x,2", "about 1,1,2", "1,2"])
def test_a_damaged_first_row_is_not_taken_for_a_title(read, first):
    with pytest.raises(ValueError, match="line 1, column"):
        read(f"{first}\n{ROWS}", **UNITS)


def test_an_argument_cannot_overrule_the_file(read):
    with pytest.raises(ValueError, match="is in cm, but position_unit says mm"):
        read(PLAIN, position_unit="mm")
    with pytest.raises(ValueError, match="phase_unit must be one of deg, rad"):
        read(PLAIN, phase_unit="turns")


def test_paths_that_lead_to_no_readable_file(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(50_000_001)
    for path, message in (
        (tmp_path / "large.csv", "over the limit of 50 MB"),
        (tmp_path / "absent.csv", "does not exist"),
        (tmp_path, "is not a file"),
        ("", "path must be"),
        (None, "path must be"),
    ):
        with pytest.raises(ValueError, match=message):
            read_scan(path)
