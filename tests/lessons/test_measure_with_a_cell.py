"""Notebook 07: its example files, its worked answers, and its explorers on a reader's files."""

import re

import numpy as np
import pytest
from scipy.constants import c, mu_0

from tcell import emission, files, line, modes, sweep
from tcell.cli._catalogue import bundled
from tests.measure_examples import CELL, CLOCK, LENGTHS, examples, moments
from tests.notebook_runner import explorers_of
from tests.notebook_text import worked_answers

NUMBER = r"-?\d+\.?\d*"


@pytest.fixture(scope="module")
def explorers():
    (notebook,) = (each for each in bundled() if each.name == "measure_with_a_cell")
    return explorers_of(notebook)


def moved(explorer, **values):
    explorer.move({name: control.value for name, control in explorer.controls.items()} | values)
    return explorer


def test_examples_are_what_their_generator_writes():
    for name, text in examples().items():
        stored = files.data_path(name).read_text(encoding="utf-8")
        assert re.sub(NUMBER, "", stored) == re.sub(NUMBER, "", text)
        ours, theirs = (np.array(re.findall(NUMBER, t), float) for t in (stored, text))
        last_digit = 1e-5 if name.endswith("s2p") else 1e-2
        assert ours == pytest.approx(theirs, abs=1.1 * last_digit)


def test_the_example_traces_give_back_their_source():
    paths = (files.data_path(f"measure_with_a_cell_trace_{axis}.csv") for axis in "xyz")
    traces = [files.read_trace(path) for path in paths]
    lines = traces[0].frequency % CLOCK == 0
    f = traces[0].frequency[lines]
    k = 2 * np.pi * f / c
    electric, magnetic = (np.sum(moment**2, axis=-1) for moment in moments(f))
    known = mu_0 * c * k**2 * (electric + k**2 * magnetic) / (6 * np.pi)
    found = emission.radiated_power(CELL, f, [trace.voltage[lines] for trace in traces])
    # The noise floor adds up to 1% to the weakest line.
    assert found / known == pytest.approx(1, abs=0.015)
    assert all(trace.simulated for trace in traces)


def test_worked_answers():
    ratio = (line.impedance(CELL) / 50) ** 2
    example = files.read_sweep(files.data_path("measure_with_a_cell_sweep.s2p"))
    dip = sweep.find_resonances(example.frequency, example.reflection, example.transmission)[0]
    first = dip.candidates(modes.resonances(CELL, **LENGTHS, below=6e8))[0]
    volts = np.sqrt(50 * emission.from_decibels(-60, "dBm"))
    power = emission.radiated_power(CELL, 1e8, [volts] * 3)
    free, grounded = (
        -np.diff(
            [emission.decibels(emission.far_field(1, 72e6, r, **site), "dBV/m") for r in (3, 10)]
        )
        for site in ({}, {"device_height": 0.8})
    )
    expected = [
        [
            f"= {ratio:.2f}",
            f"{sweep.return_loss((ratio - 1) / (ratio + 1)):.1f} dB",
            f"{c / 4e6:.0f} MHz",
        ],
        [
            f"{c / (2e6 * CELL.width):.0f} MHz",
            f"{first.name} at {dip.frequency / 1e6:.0f} MHz",
            f"{first.mode.frequency / 1e6:.0f} MHz",
        ],
        [
            f"{emission.decibels(volts, 'dBµV'):.1f} dBµV",
            f"{emission.decibels(volts * np.sqrt(3), 'dBµV'):.1f} dBµV",
            f"{emission.field_factor(CELL):.1f} √Ω/m",
            f"−{-emission.decibels(power, 'dBm'):.1f} dBm",
            f"{emission.decibels(emission.far_field(power, 1e8, 3), 'dBµV/m'):.1f} dBµV/m",
            f"{10 * np.log10(3):.1f} dB",
        ],
        [f"{free[0]:.1f} dB", f"only {grounded[0]:.1f} dB"],
    ]
    for answer, numbers in zip(worked_answers("measure_with_a_cell"), expected, strict=True):
        assert [number for number in numbers if number not in answer] == []


@pytest.mark.parametrize(
    "text",
    [
        "freq[Hz];db:Trc1_S21;\n1e6;-0.1;\n2e6;-0.2;\n",
        "# Hz S RI R 50\n" + "".join(f"{n}e8 1.01 0\n" for n in range(200)),
    ],
    ids=["magnitude of S21 alone", "open end to 20 GHz"],
)
def test_sweep_explorers_show_what_a_file_has(explorers, tmp_path, text):
    path = tmp_path / "sweep.txt"
    path.write_text(text)
    for stem in ("figure_match", "figure_impedance", "figure_resonances", "table_resonances"):
        explorer = moved(explorers[stem], path=str(path))
        assert explorer.error is None
        assert not explorer.result.simulated
        assert not re.search(r"\b(nan|inf)\b", explorer.result.caption)


def test_a_readers_trace_is_never_mixed_with_the_example(explorers, tmp_path):
    one, other = tmp_path / "one.csv", tmp_path / "other.csv"
    one.write_text("Trace\n0,Hz, -9, dBm,\n100000000,Hz, -60.00, dBm,\n")
    other.write_text("Trace\n200000000,Hz, -60.00, dBm,\n")
    explorer, one, other = explorers["figure_emission"], str(one), str(other)
    result = moved(explorer, first=one).result
    assert not result.simulated
    assert "lower bounds" in result.caption
    assert "33.4 dBµV/m in free" in moved(explorer, first=one, second=one, third=one).result.caption
    assert "two traces" in str(moved(explorer, first=one, second=one).error)
    assert "same frequencies" in str(moved(explorer, first=one, second=one, third=other).error)


def test_a_files_name_and_header_stay_plain_text(explorers, tmp_path):
    path = tmp_path / "a&b $x$.csv"
    path.write_text("f (Hz),<b>level</b>\n1,2\n")
    notice = moved(explorers["table_unit_steps"], first=str(path)).notice.value
    assert "a&amp;b" in notice
    assert "&lt;b&gt;level" in notice
    assert "$x$" not in notice
