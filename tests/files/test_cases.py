"""The files in cases/, each with its right reading."""

from pathlib import Path

import numpy as np
import pytest

from tcell.files import list_columns, read_sweep, read_trace

CASES = Path(__file__).parent / "cases"
HZ_DBM = {"frequency_unit": "Hz", "level_unit": "dBm"}
# One milliwatt in 50 ohms is 223,607 µV.
DBM_IN_DBUV = 106.9897


def polar(decibels, degrees=None):
    size = 10 ** (np.array(decibels) / 20)
    return size if degrees is None else size * np.exp(1j * np.radians(degrees))


def turned(sizes, degrees):
    return np.array(sizes) * polar(0, degrees)


MATCH, PASS = (
    polar([-32.5, -27.5, -24.5], [80, 70, 60]),
    polar([-0.05, -0.08, -0.11], [-12, -24, -36]),
)
# By name: the arguments, the frequencies in MHz, S11 and S21.
SWEEPS = {
    "touchstone2_upper_21_12.ts": (
        {},
        [100, 200, 300],
        polar([-30, -28, -26], [10, 20, 30]),
        polar([-0.5, -0.6, -0.7], [-20, -40, -60]),
    ),
    "hfss_not_renormalised.s2p": (
        {},
        [100, 200, 300],
        turned([0.001] * 3, 80),
        turned(0.999, [-12, -24, -36]),
    ),
    "touchstone2_unequal_references.ts": ({}, [100, 200], [0j, 0j], [1 + 0j, 1 + 0j]),
    "touchstone_db_unmeasured_zeros.s2p": ({}, [10, 20, 30], MATCH, None),
    "sweep_s11db_labels.csv": ({}, [10, 20, 30], MATCH, PASS),
    "fieldfox_parameter_in_comment.csv": ({}, [10, 20, 30], None, abs(PASS)),
    "fieldfox_two_blocks.csv": ({}, [10, 20, 30], polar([-32.5, -28.25, -25.5]), abs(PASS)),
    "ena_formatted_data.csv": (
        {"frequency_unit": "Hz", "magnitude_unit": "dB", "parameter": "S11"},
        [10, 20, 30],
        polar([-32, -28, -25]),
        None,
    ),
    "hfss_named_ports.csv": (
        {},
        [100, 200, 300],
        polar([-41.5, -35.5, -32.25], np.degrees([1.5, 1.3, 1.1])),
        polar([-0.01, -0.02, -0.03], np.degrees([-0.2, -0.4, -0.6])),
    ),
    "touchstone_db_minus_inf.s2p": ({}, [10, 20, 30], MATCH, PASS),
    "touchstone_unordered.s1p": ({}, [10, 20, 30, 40], [*MATCH, polar(-22.5, 50)], None),
    "touchstone_bare_option_line.s2p": (
        {},
        [100, 200],
        turned([0.05, 0.06], [80, 70]),
        turned([0.99, 0.98], [-12, -24]),
    ),
    "touchstone_z_parameters.s1p": ({}, [100, 200], [0.2 + 0j, 1 / 9], None),
    "touchstone_three_ports.s3p": (
        {"ports": (1, 2)},
        [100, 200],
        polar([-30, -30], 10),
        polar([-0.1, -0.1], -20),
    ),
}
# By name: the arguments, the frequencies in MHz, the levels and their unit.
TRACES = {
    "hackrf_sweep_rows.csv": (
        {"level_unit": "dBm"},
        np.linspace(100.625, 114.375, 12),
        [-70.5, -69.25, -31.75, -71, -71.5, -68.25, -70.75, -70, -72.5, -70.25, -71.75, -69],
        "dBm",
    ),
    "xseries_all_traces.csv": ({}, [30, 40, 50], [15.5, 18.25, 16.75], "dBµV"),
    "n9340_nul_padded.csv": ({}, [30, 40, 50], [-61.25, -58.5, -63.75], "dBm"),
    "tek_rsa_level_first.csv": ({}, [30, 40, 50, 60], [21.5, 18.25, 21.5, 19.75], "dBµV"),
    "rs_autopeak.DAT": ({}, [30, 40, 50], [-62.5, -55.25, -64.75], "dBm"),
    "tinysa_two_traces.csv": (HZ_DBM | {"column": 2}, [30, 40, 50], [-70.5, -71.5, -60.25], "dBm"),
    "trace_repeated_seam.txt": (
        HZ_DBM,
        [0.001, 0.002, 0.003, 0.004],
        [-86.5, -87.25, -88.25, -89.75],
        "dBm",
    ),
}


def test_every_file_has_a_reading():
    names = {path.name for path in CASES.iterdir()} - {"README.md", ".gitattributes", "asking"}
    assert names == {*SWEEPS, *TRACES}


@pytest.mark.parametrize("name", SWEEPS)
def test_sweeps(name):
    arguments, megahertz, *expected = SWEEPS[name]
    sweep = read_sweep(CASES / name, **arguments)
    assert sweep.frequency / 1e6 == pytest.approx(megahertz)
    assert sweep.reference_impedance == (46.5 if "not_renormalised" in name else 50)
    for found, right in zip((sweep.reflection, sweep.transmission), expected, strict=True):
        assert np.iscomplexobj(found) == np.iscomplexobj(right)
        # The through's S21 is written to six digits.
        assert found == pytest.approx(right, abs=5e-7 if "unequal" in name else 1e-12)


@pytest.mark.parametrize("name", TRACES)
def test_traces(name):
    arguments, megahertz, levels, unit = TRACES[name]
    trace = read_trace(CASES / name, **arguments)
    assert trace.frequency / 1e6 == pytest.approx(megahertz)
    dbm = np.array(levels) - (DBM_IN_DBUV if unit == "dBµV" else 0)
    assert 10 * np.log10(trace.power / 1e-3) == pytest.approx(dbm, abs=1e-5)
    assert (trace.unit, trace.detector) == (unit, "peak" if "autopeak" in name else None)


def test_an_argument_does_not_overrule_a_comment():
    with pytest.raises(ValueError, match="holds S21, but parameter says S11"):
        read_sweep(CASES / "fieldfox_parameter_in_comment.csv", parameter="S11")


def test_a_blank_trace_is_neither_offered_nor_read():
    assert list_columns(CASES / "xseries_all_traces.csv") == {2: "Trace1 (dBµV)"}
    with pytest.raises(ValueError, match="blank trace; set column to 2 for Trace1"):
        read_trace(CASES / "xseries_all_traces.csv", column=3)


@pytest.mark.parametrize("arguments", [{}, {"level_unit": "dBuV"}])
def test_a_field_is_refused_for_its_unit(save, arguments):
    text = (CASES / "tek_rsa_level_first.csv").read_text().replace("dBuV", "dBuVPerMeter")
    with pytest.raises(ValueError, match="is in dBµV/m, a unit of field strength"):
        read_trace(save(text), **arguments)


def test_the_minimum_can_be_chosen_by_its_meaning():
    path = CASES / "rs_autopeak.DAT"
    assert list_columns(path) == {2: "Trace 1 maximum (dBm)", 3: "Trace 1 minimum (dBm)"}
    assert read_trace(path).notes == ("Not read: column 3 ('minimum').",)
    lowest = read_trace(path, column=3)
    assert (10 * np.log10(lowest.power[0] / 1e-3), lowest.detector) == (
        pytest.approx(-91.25),
        "minimum",
    )
