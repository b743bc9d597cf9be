"""Files that are damaged at random: what is read is right, or there is a ValueError.

A changed digit or sign cannot be noticed, so the damage here is of every other kind. Rows may be
missing from a result only as far as the damage took them away, or a note names them.
"""

import re

import numpy as np
import pytest

from tcell.files import read_loss, read_scan, read_sweep, read_trace

ROWS = 12
NUMBER = re.compile(r"-?\d[\d.e+-]*")
HZ_DBM = {"frequency_unit": "Hz", "level_unit": "dBm"}
FOX = "! DATA Freq,{}\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n"
VERSION_2 = (
    "[Version] 2.0\n# Hz S DB R 50\n[Number of Ports] 2\n[Matrix Format] Lower\n"
    f"[Number of Frequencies] {ROWS}\n[Network Data]\n"
)
# By name: the reader, its arguments, and for each block its head, row and foot. F is a frequency,
# G the next one and X a reading.
FORMS = {
    "a.s1p": (read_sweep, {}, [("# Hz S DB R 50\n", "F X X", "")]),
    "a.s2p": (read_sweep, {}, [("# Hz S RI R 50\n", "F" + " X" * 8, "")]),
    "a.s3p": (
        read_sweep,
        {"ports": (1, 3)},
        [("# Hz S DB R 50\n", "F" + "\n".join([" X" * 6] * 3), "")],
    ),
    "a.ts": (read_sweep, {}, [(VERSION_2, "F X X\nX X X X", "[End]\n")]),
    "hfss.s1p": (read_sweep, {}, [("# Hz S DB\n", "F X X\n! Port Impedance 46.50 0.00", "")]),
    "parts.csv": (read_sweep, {}, [("f (Hz),S11 re,S11 im,S21 re,S21 im\n", "F,X,X,X,X", "")]),
    "fieldfox.csv": (
        read_sweep,
        {},
        [(FOX.format(name), "F,X", "END\n") for name in ("S11", "S21")],
    ),
    "bands.csv": (read_trace, {"column": 4}, [(f"Trace {n}\nHz,dBm\n", "F,X", "") for n in (1, 2)]),
    "rs.dat": (
        read_trace,
        {},
        [("x-Unit;Hz;\ny-Unit;dBm;\nDetector;AUTOPEAK;\nValues;12;\n", "F;X;X", "")],
    ),
    "spaces.txt": (read_trace, {"column": 2}, [("f/Hz A/dBm B/dBm\n", "F X X", "")]),
    "bare.csv": (read_trace, HZ_DBM, [("", "F,X", "")]),
    "tinysa.csv": (read_trace, HZ_DBM | {"column": 2}, [("", "F,X X", "")]),
    "hackrf.csv": (
        read_trace,
        HZ_DBM,
        [("", "2020-01-02, 10:00:00, F, G, 250000.00, 16, X, X, X, X", "")],
    ),
    "scan.csv": (read_scan, {}, [("z (µm);magnitude (dB);phase (deg)\n", "F;X;X", "")]),
    "loss.csv": (read_loss, {}, [("Hz\tgain (dB)\n", "F\tX", "")]),
}


def written(rng, blocks):
    """The text, and where its rows lie."""
    text, spans = "", []
    for head, row, foot in blocks:
        text += head
        start = len(text)
        for i in range(30, 30 + ROWS):
            line = row.replace("F", f"{i}000000").replace("G", f"{i + 1}000000")
            text += re.sub("X", lambda _: f"{rng.uniform(-90, -1):.2f}"[:-1] + "0", line) + "\n"
        spans.append((start, len(text)))
        text += foot
    return text, spans


def damaged(rng, text, start, stop):
    """The text with one fault among its rows, and whether that may take rows away."""
    cell = rng.choice(list(NUMBER.finditer(text, start, stop)))
    left, right = cell.span()
    inside = rng.integers(left, right)
    begin, end = text.rfind("\n", 0, left) + 1, text.index("\n", left) + 1
    faults = [
        (text[:inside] + rng.choice(list("xO?*\ufffd")) + text[inside + 1 :], 0),
        (text[:left] + rng.choice(["", "nan", "#DIV/0!", "---", "1e999"]) + text[right:], 0),
        (text[: left - 1] + text[right:], 0)
        if left > begin
        else (text[:left] + text[right + 1 :], 0),
        (text[: right + 1] + text[left:], 0),
        (text[: end - 1] + text[end:], 0),
        (text[:inside] + "\0" * 9 + text[inside + 9 :], 0),
        (text[:end] + text[begin:], 0),
        (text[:begin] + text[end:], 1),
        # A file that stops in its first rows has too few to show how long its numbers are.
        (text[: rng.integers((start + stop) // 2, stop)], ROWS // 2),
    ]
    return faults[rng.integers(len(faults))]


def arrays(result):
    return [value for value in vars(result).values() if isinstance(value, np.ndarray)]


@pytest.mark.parametrize("name", FORMS)
def test_the_result_is_right_or_refused(save, name):
    reader, arguments, blocks = FORMS[name]
    rng = np.random.default_rng(list(name.encode()))
    text, spans = written(rng, blocks)
    axis, *right = arrays(reader(save(text, name), **arguments))
    refused = 0
    for _ in range(80):
        broken, rows_lost = damaged(rng, text, *spans[rng.integers(len(spans))])
        try:
            result = reader(save(broken, name), **arguments)
        except ValueError as error:
            assert str(error).startswith(f"{name}: ")
            refused += 1
            continue
        found, *values = arrays(result)
        assert np.isin(found, axis).all(), broken
        rows_lost += any(re.search(r"Not read: (line|\d)", note) for note in result.notes)
        assert np.unique(found).size >= axis.size * (1 - rows_lost / ROWS) - 1e-9, broken
        for value, expected in zip(values, right, strict=rows_lost < 2):
            assert np.array_equal(value, expected[np.searchsorted(axis, found)]), broken
    assert refused > 20
