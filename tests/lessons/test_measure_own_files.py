"""Notebook 07 on a reader's own cell and files, from the upload to the page that is handed on."""

import hashlib
import re
import shlex
from html import unescape

import numpy as np
import pandas as pd
import pytest
from scipy.constants import c

from tcell import files, line
from tcell._lessons.measure_with_a_cell.loading import Loader
from tests.emission import bench
from tests.files.resaved import as_xlsx
from tests.notebook_runner import book_of, exported
from tests.sweep.test_analysis import echo
from tests.sweep.test_reading import ramp

NAME = "measure_with_a_cell"
SWEEP_ITEMS = ("figure_match", "figure_impedance", "figure_resonances", "table_resonances")
OPEN = {
    "kind": "open",
    "width_cm": 35.0,
    "septum_width_cm": 30.0,
    "upper_height_cm": 10.0,
    "lower_height_cm": 10.0,
    "septum_thickness_mm": 1.6,
}


def result(book, stem):
    return book._explorers[stem].current()


def error(book, stem):
    return str(book._explorers[stem].error)


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return str(path)


def one_port(path, frequency, s11):
    rows = "".join(
        f"{f:.0f} {s.real:.6f} {s.imag:.6f}\n" for f, s in zip(frequency, s11, strict=True)
    )
    return written(path, f"# Hz S RI R 50\n{rows}")


def assert_known_margins(table):
    for frequency in bench.SOURCE.keys() - bench.STATIONS.keys():
        (row,) = table[abs(table.MHz * 1e6 / frequency - 1) < 2e-3].to_dict("records")
        known = 20 * np.log10(bench.known_field(frequency) / 1e-6)
        assert row["Field (dBµV/m)"] == pytest.approx(known, abs=0.03)
        assert row["Margin (dB)"] == pytest.approx(
            (40 if frequency < 230e6 else 47) - known, abs=0.03
        )
    assert sorted(table.MHz[table.Source == "ambient"]) == pytest.approx([89.3, 104.7], abs=0.3)


def test_one_run_leaves_the_known_margins_on_a_page_to_hand_on(tcell_command, tmp_path):
    spec = files.CellSpec(kind="closed", width=0.4, height=0.24, septum_thickness=0.001)
    files.write_cell(tmp_path / "cell.toml", spec)
    per_volt = abs(line.field(spec.section, 0, 0.06025)[1])
    given = bench.write_files(tmp_path, per_volt, line.impedance(spec.section))
    given |= {"cell_file": "cell.toml", "device_name": "<b>Q & A</b>"}
    options = [word for pair in given.items() for word in ("-p", *pair)]
    run = tcell_command("run", NAME, *options, cwd=tmp_path)
    assert run.returncode == 0, run.stderr

    out = tmp_path / "build" / NAME
    assert_known_margins(pd.read_csv(out / "table_lines.csv"))
    page = (out / "report.html").read_text(encoding="utf-8")
    words = unescape(re.sub(r"<[^>]*>", " ", page))
    assert "TEM cell report: <b>Q & A</b>" in words
    for name in ("x low.csv", "x high.csv", "y.csv", "empty.csv", "cable.s2p", "cell.toml"):
        assert hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() in words, name
    for phrase in ("OVER CISPR 32 B", "40 × 24 cm", "upper chamber", "overmoded", "second hand"):
        assert phrase in words
    assert "not a test of compliance" in words and "name no detector" in words
    assert "simulated" not in words
    assert not re.search(r'(src|href)="(?!data:|#)', page)

    # The analyser's tables: the strongest orientation's reading, and the limit as one.
    def tabulated(name, frequency):
        return np.interp(frequency, *np.loadtxt(out / f"{name}.csv", delimiter=",").T)

    y = files.read_trace(given["trace_file_2"])
    at = abs(y.frequency - 48.07e6).argmin()
    field = 20 * np.log10(y.voltage[at] / 1e-6) + tabulated("correction", 48.07e6)
    known = 20 * np.log10(1e6 * bench.DIRECTION[1] * bench.known_field(48.07e6))
    assert field == pytest.approx(known, abs=0.03)
    sums = {"limit_dbuv": 40, "limit_dbm": -66.99, "tinysa_limit": -66.99, "tinysa_correction": 0}
    for name, level in sums.items():
        assert tabulated(name, 1e8) + tabulated("correction", 1e8) == pytest.approx(level, abs=0.02)


@pytest.mark.parametrize(
    ("cell", "per_volt", "ohms"),
    [(OPEN, 9.9995, 49.501), ({"septum_height_cm": 5.0, "rated_top_mhz": 400.0}, 20, 50)],
    ids=["open", "bought"],
)
def test_closed_loop_in_other_cells(cell, per_volt, ohms, tmp_path):
    exports = exported(NAME, **cell, **bench.write_files(tmp_path, per_volt, ohms))
    assert_known_margins(exports["table_lines"])
    assert "origin" not in exports["table_immunity"]
    assert "no prediction" in exports.caption("table_resonances")
    assert "TE1" not in exports.caption("table_resonances")


def test_an_own_limit_and_both_ports(tmp_path):
    loud, quiet = (
        written(tmp_path / f"{level}.csv", f"f (MHz),level (dBm)\n100,{level}\n")
        for level in (-57, -130)
    )
    limit = written(tmp_path / "limit.csv", "f (MHz),limit (dBuV/m)\n10,20\n1000,40\n")
    ports = dict.fromkeys(["trace_file", "trace_file_2", "other_port_file_3"], loud)
    ports |= dict.fromkeys(["other_port_file", "other_port_file_2", "trace_file_3"], quiet)
    table = exported(NAME, **ports, limit_file=limit, limit_distance_m=30.0, site="free space")
    (row,) = table["table_lines"].to_dict("records")
    # Half of −57 dBm is Exercise 3's −60 dBm.
    assert (row["Field (dBµV/m)"], row["Limit (dBµV/m)"]) == pytest.approx((33.4, 50), abs=0.05)
    assert "scaled from 30 m to 3 m" in table.caption("table_lines")


def test_a_ramp_gets_no_impedance_and_its_ripple_no_name(tmp_path):
    frequency = np.linspace(1e6, 1.5e9, 1500)
    s11 = echo(frequency, [*ramp(41, 158, 1.1), (50, 2.5), (80, 0.03)])
    book = book_of(NAME, sweep_file=one_port(tmp_path / "ramp.s1p", frequency, s11))
    assert "no single impedance: it rises" in result(book, "figure_impedance").caption
    table = result(book, "table_resonances")
    assert "ripple, from two echoes" in table.html
    assert not re.search(r"T[EM]\d", table.html)


@pytest.mark.parametrize(
    "text",
    [
        "freq[Hz];db:Trc1_S21;\n1e6;-0.1;\n2e6;-0.2;\n",
        "# Hz S RI R 50\n" + "".join(f"{n}e8 1.01 0\n" for n in range(200)),
    ],
    ids=["magnitude of S21 alone", "open end to 20 GHz"],
)
def test_one_upload_reaches_every_result_of_the_sweep(tmp_path, text):
    book, path = book_of(NAME), written(tmp_path / "sweep.txt", text)
    book.set(sweep_file=path, reference_file=path)
    for stem in (*SWEEP_ITEMS, "figure_difference", "table_immunity", "table_summary"):
        found = result(book, stem)
        assert not found.simulated
        assert not re.search(r"\b(nan|inf)\b", found.caption + found.html)


def test_the_page_leaves_out_the_examples_after_an_upload(tmp_path):
    book = book_of(NAME)
    book.set(trace_file=written(tmp_path / "mine.csv", "f (MHz),level (dBm)\n100,-60\n"))
    page = book._pages["report.html"]()
    assert "mine.csv" in page
    assert "simulated" not in page


def test_a_readers_trace_is_never_mixed_with_the_example(tmp_path):
    one = written(tmp_path / "one.csv", "Trace\n0,Hz, -9, dBm,\n100000000,Hz, -60.00, dBm,\n")
    book = book_of(NAME, ambient_file=one)
    assert "no traces of the device" in error(book, "figure_emission")
    book.set(trace_file=one, ambient_file="")
    assert not result(book, "figure_emission").simulated
    assert "lower bounds" in result(book, "figure_emission").caption
    book.set(trace_file_2=one)
    assert "two traces" in error(book, "figure_emission")
    book.set(trace_file_3=one)
    assert "33.4 dBµV/m in free" in result(book, "figure_emission").caption
    book.set(other_port_file=one)
    assert "other_port_file_2" in error(book, "table_lines")


@pytest.mark.parametrize(
    ("parameter", "text", "stem", "settings"),
    [
        (
            "sweep_file",
            "f,S21 (dB)\n1,-1\n2,-1\n",
            "table_resonances",
            {"sweep_frequency_unit": "MHz"},
        ),
        (
            "trace_file",
            "f,level\n100,-60\n",
            "table_lines",
            {"trace_frequency_unit": "MHz", "trace_level_unit": "dBm"},
        ),
        (
            "trace_file",
            "f (MHz),a (dBm),b (dBm)\n100,-60,-70\n",
            "table_lines",
            {"trace_column": 3},
        ),
        ("loss_file", "f (MHz),x (dB)\n1,2\n999,3\n", "table_correction", {"loss_kind": "gain"}),
        (
            "amplifier_file",
            "f,gain (dB)\n1,2\n999,3\n",
            "table_immunity",
            {"amplifier_frequency_unit": "MHz"},
        ),
        (
            "limit_file",
            "f (MHz),limit\n30,40\n999,40\n",
            "table_lines",
            {"limit_level_unit": "dBµV/m"},
        ),
    ],
)
def test_a_message_names_the_parameter_whose_menu_cures_it(
    tmp_path, parameter, text, stem, settings
):
    book = book_of(NAME, **{parameter: written(tmp_path / "file.csv", text)})
    for name, value in settings.items():
        assert f"set {name}" in error(book, stem)
        menu = book._panel.linked[name]
        assert menu.row.layout.display != "none"
        menu.menu.value = value
    assert book._explorers[stem].error is None


def test_a_failed_run_names_all_that_is_missing_in_a_command_that_works(tcell_command, tmp_path):
    bands = [f"band {n} of the device's trace, R&D, x upright.csv" for n in range(7)]
    for n, name in enumerate(bands):
        written(tmp_path / name, f"{100 + 10 * n},-60\n{105 + 10 * n},-70\n")
    written(tmp_path / "cable.csv", "f,dB\n1,2\n999,3\n")
    given = ["-p", "trace_file", ";".join(bands), "-p", "loss_file", "cable.csv"]
    run = tcell_command("run", NAME, *given, "--out", "my results", cwd=tmp_path)
    assert run.returncode == 1
    (command,) = re.findall(r"^ +tcell (run .*)", run.stderr, re.MULTILINE)
    answers = {"Hz|kHz|MHz|GHz": "MHz", "loss|gain": "loss"}
    words = [answers.get(word, word.partition("|")[0]) for word in shlex.split(command)]
    assert words[:8] == ["run", NAME, *given]
    assert dict(zip(words[9:-2:3], words[10:-2:3], strict=True)) == {
        "trace_frequency_unit": "MHz",
        "trace_level_unit": "dBm",
        "loss_kind": "loss",
        "loss_frequency_unit": "MHz",
    }
    again = tcell_command(*words, cwd=tmp_path)
    assert again.returncode == 0, again.stderr
    assert bands[-1] in unescape(
        (tmp_path / "my results" / NAME / "report.html").read_text("utf-8")
    )


def test_each_file_is_read_by_its_own_part_of_the_layout(tmp_path):
    sheets = [[30.0, 1.0], [999.0, 2.0]], [["MHz", "dBuV/m"], [30.0, 40.0], [999.0, 40.0]]
    (tmp_path / "limits.xlsx").write_bytes(as_xlsx(*sheets))
    book = book_of(
        NAME,
        trace_file=written(tmp_path / "odd.txt", "7,7\n60,100\n"),
        limit_file=str(tmp_path / "limits.xlsx"),
    )
    assert 'set layout (after the word limit) to "sheet 1"' in error(book, "table_lines")
    book.set(
        layout="rows 2-: dBuV, MHz; limit sheet 2",
        limit_site="free space",
        calibration_file=written(tmp_path / "cell.csv", "MHz,Forward (W)\n30,4\n999,4\n"),
        calibration_field_v_per_m=30,
    )
    loader = Loader(book, book.values, 50)
    assert loader.traces().of_device[0].voltage == pytest.approx([1e-3])
    assert (loader.limit().site, loader.limit().field[0]) == ("free space", pytest.approx(1e-4))
    assert list(loader.calibration().field_factor) == [15, 15]
    accounts = loader.how_read()
    assert list(accounts) == ["odd.txt", "limits.xlsx", "cell.csv"]
    assert "is in dBµV, as layout states" in accounts["odd.txt"]
    assert "sheet 'Run 2'" in accounts["limits.xlsx"]
    assert "30 V/m, as calibration_field_v_per_m states" in accounts["cell.csv"]


def test_a_long_trace_keeps_its_peak_in_the_figures(tmp_path):
    frequency = np.linspace(30e6, 250e6, 20_001)
    level = np.where(np.arange(frequency.size) == 12_345, -60, -100 + np.sin(frequency / c * 1e5))
    rows = "".join(f"{f:.0f},{dBm:.2f}\n" for f, dBm in zip(frequency, level, strict=True))
    drawn = exported(NAME, trace_file=written(tmp_path / "long.csv", f"f (Hz),P (dBm)\n{rows}"))
    curve = drawn["figure_emission"].query("series == 'trace 1'")
    assert len(curve) < 2500
    assert tuple(curve.loc[curve.y.idxmax(), ["x", "y"]]) == (frequency[12_345] / 1e6, -60)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"septum_height_cm": 5.0, "width_cm": 40.0}, "neither can be given with width_cm"),
        ({"septum_height_cm": 5.0, "field_factor": 100.0}, "but not both"),
        ({"kind": "bought"}, "needs septum_height_cm or field_factor"),
        ({"device_position_percent": 120.0}, "between 0 and 100"),
    ],
)
def test_a_cell_that_is_stated_wrongly_is_refused(parameters, message):
    with pytest.raises(ValueError, match=message):
        result(book_of(NAME, **parameters), "figure_cell")
