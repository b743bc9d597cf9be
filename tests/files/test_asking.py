"""The files in cases/asking: each is read rightly or asked about, however it was saved."""

from pathlib import Path

import numpy as np
import pytest

from tcell import files
from tests.files.resaved import WAYS

CASES = Path(__file__).parent / "cases" / "asking"
HZ, DBM, DBUV = {"frequency_unit": "Hz"}, {"level_unit": "dBm"}, {"level_unit": "dBuV"}


def from_dbm(*levels):
    return np.array(levels) + 90 + 10 * np.log10(50)


def trace(megahertz, levels, **more):
    return files.read_trace, {"MHz": megahertz, "dBµ": levels, **more}


def limit(megahertz, levels, **more):
    return files.read_limit, {"MHz": megahertz, "dBµ": levels, "at_port": False, **more}


def loss(megahertz, decibels):
    return files.read_loss, {"MHz": megahertz, "decibels": decibels}


AT_10_M = limit([30, 200, 200, 1000], [31, 31, 38, 38], distance=10)
TEKTRONIX = trace([1, 2, 3, 4, 5, 6], np.arange(40.5, 46))
S21 = 10 ** (np.array([-0.5, -0.7, -0.9]) / 20) * np.exp(-1j * np.radians([10.5, 21.5, 32.5]))
# By name: all that must be asked for, with the answers; the reader; and what it must give.
READINGS = {
    "anritsu_points": (DBM, *trace(range(100, 105), from_dbm(-80.5, -81.5, -82.5, -83.5, -84.5))),
    "esa_one_nul": (DBUV, *trace([100, 101, 102], [12.5, 13.5, 11.5], name="Trace 1")),
    "gain_linear": (
        {"magnitude_unit": "voltage ratio"},
        *loss([1, 100, 900], -20 * np.log10([20.5, 31.6, 25.1])),
    ),
    "header_with_numeric_label": ({}, *trace([30, 200, 900], [40.5, 41.5, 47.5])),
    "limit_distance_as_setting": ({}, *AT_10_M),
    "limit_distance_in_label": ({}, *AT_10_M),
    "limit_ranges": ({}, *limit([30, 230, 230, 1000], [41, 41, 48, 48], distance=None)),
    "limit_sloped_bands": ({}, *limit([30, 230, 230, 1000], [42, 35, 42, 42])),
    "limit_with_gaps": ({}, *limit([30, 54, 76, 108], [41, 41, 39, 39], gaps=((54e6, 76e6),))),
    "loss_thousands_commas": ({}, *loss([30, 100, 1000], [0.25, 0.5, 1.75])),
    "loss_thousands_points": ({}, *loss([30, 100, 1000, 3000], [1, 2, 5, 9])),
    "loss_units_in_cells": ({}, *loss([0.15, 30, 1000], [0.1, 0.4, 2.1])),
    "rigol_rsa_codes": (HZ | DBM, *trace([1, 2, 3], from_dbm(-70.5, -60.5, -72.5), detector=None)),
    "signal_list_qpd": ({"column": 3}, *trace([30, 40], [18.5, 19.5], detector="quasi-peak")),
    "ssa_two_traces": (
        HZ | {"column": 3},
        *trace([30, 40, 50], from_dbm(-81, -82, -83), detector="sample", name="Trace B (sample)"),
    ),
    "sva_magnitude_and_phase": (HZ, files.read_sweep, {"transmission": S21, "reflection": None}),
    "sweep_positive_s11": (
        {},
        files.read_sweep,
        {
            "notes": (
                "The reflection reaches +30.5 dB, which no passive cell gives. "
                "If these are values of return loss, change their sign.",
            )
        },
    ),
    "tek_emc_scan": ({}, *TEKTRONIX),
    "tek_results_block": ({}, *TEKTRONIX),
    "trace_75_ohm": (
        {},
        *trace([30, 40], [53.2506, 48.2506], impedance=75, power=10 ** np.array([-8.55, -9.05])),
    ),
    "trace_limit_taken_for_level": (DBUV, *trace([30, 40, 50], [41.5, 39, 55])),
    "trace_two_line_comment": ({}, *trace([30, 40, 50], [21.5, 22.5, 23.5])),
    "trace_v_is_vertical": (DBUV | {"column": 3}, *trace([30, 200, 900], [41, 39, 44])),
}
REFUSALS = {
    "fieldfox_phase_only": (files.read_sweep, "holds only a phase"),
    "loss_per_length": (files.read_loss, "for a unit of length"),
}


@pytest.fixture(params=WAYS)
def saved(request, tmp_path):
    def saved(name):
        text = (CASES / f"{name}.csv").read_text(encoding="utf-8")
        path = tmp_path / f"{name}.{request.param if request.param in ('xlsx', 'ods') else 'csv'}"
        path.write_bytes(WAYS[request.param](text))
        return path

    return saved


def test_every_file_has_a_reading():
    assert {path.stem for path in CASES.iterdir()} == {*READINGS, *REFUSALS}


@pytest.mark.parametrize("name", READINGS)
def test_readings(saved, name):
    answers, reader, expected = READINGS[name]
    if answers:
        with pytest.raises(files.SettingError) as caught:
            reader(saved(name))
        assert set(caught.value.missing) == set(answers)
    data = reader(saved(name), **answers)
    for key, right in expected.items():
        if key == "MHz":
            assert data.frequency / 1e6 == pytest.approx(list(right))
        elif key == "dBµ":
            size = data.field if reader is files.read_limit else data.voltage
            assert 20 * np.log10(size / 1e-6) == pytest.approx(right, abs=1e-4)
        elif isinstance(right, list | np.ndarray):
            assert getattr(data, key) == pytest.approx(right)
        else:
            assert getattr(data, key) == right


@pytest.mark.parametrize("name", REFUSALS)
def test_refusals(saved, name):
    reader, message = REFUSALS[name]
    with pytest.raises(ValueError, match=message):
        reader(saved(name))


def test_a_menu_keeps_names_and_detectors(saved):
    menu = files.list_columns(saved("ssa_two_traces"))
    assert menu == {2: "Trace A (peak) (dBm)", 3: "Trace B (sample) (dBm)"}


@pytest.mark.parametrize(
    ("name", "setting", "value", "attribute", "first"),
    [
        ("limit_distance_in_label", "distance", 3, "distance", 3),
        ("loss_thousands_points", "decimal", ".", "frequency", 1e6),
        ("loss_units_in_cells", "magnitude_unit", "power ratio", "decibels", -10),
        ("sva_magnitude_and_phase", "phase_unit", "rad", "transmission", 0.944061 / np.exp(10.5j)),
    ],
)
def test_an_inference_is_noted_and_can_be_overruled(name, setting, value, attribute, first):
    answers, reader, _ = READINGS[name]
    path, advice = CASES / f"{name}.csv", f"if that is wrong, set {setting}"
    inferred, told = reader(path, **answers), reader(path, **answers, **{setting: value})
    assert advice in " ".join(inferred.notes) and advice in inferred.how_read
    assert advice not in " ".join(told.notes)
    assert np.ravel(getattr(told, attribute))[0] == pytest.approx(first)


@pytest.mark.parametrize(
    ("name", "setting", "message"),
    [
        ("limit_distance_as_setting", "distance", "distance is 50, but the file says 10 m"),
        ("trace_75_ohm", "impedance", "impedance is 50, but the file says 75 Ω"),
    ],
)
def test_a_plain_statement_is_not_overruled(name, setting, message):
    with pytest.raises(files.SettingError, match=message):
        READINGS[name][1](CASES / f"{name}.csv", **{setting: 50})


def test_a_lone_v_is_volts_unless_the_user_says_otherwise(save):
    assert files.read_trace(save("f (MHz),Level (V)\n30,0.002\n")).notes == ()
    path = save("f (MHz),Peak (V)\n30,40\n")
    assert "volts, not vertical" in files.read_trace(path).notes[0]
    assert files.read_trace(path, level_unit="dBuV").voltage == pytest.approx([1e-4])
    both = save("f (MHz),Peak (V) (dBuV)\n30,40\n")
    assert files.read_trace(both).voltage == pytest.approx([1e-4])


@pytest.mark.parametrize(
    ("setting", "ohms"),
    [("Input Impedance,75", 75), ("Impedance,1", 50), ("# Cell impedance: 52 ohm", 50)],
)
def test_only_the_analyser_s_impedance_counts(save, setting, ohms):
    assert files.read_trace(save(f"{setting}\nf (MHz),dBm\n30,-40\n")).impedance == ohms


def test_a_corrected_level_is_a_reading_but_its_correction_is_not(save):
    with pytest.raises(files.SettingError) as caught:
        files.read_trace(save("MHz,Raw (dBm),Correction,Corrected (dBm)\n30,-40,1,-39\n"))
    assert list(caught.value.choices) == [2, 4]


def test_a_stray_byte_does_not_garble_the_unit(tmp_path):
    (tmp_path / "a.csv").write_bytes("MHz,dBµV,note\n30,40,".encode() + b"\xe9\n")
    assert files.read_trace(tmp_path / "a.csv").unit == "dBµV"


def test_the_account_says_on_whose_word_each_thing_was_read():
    account = files.read_trace(CASES / "ssa_two_traces.csv", column=3, **HZ).how_read
    assert account == (
        "Lines 9 to 11 are read as a table under a header, separated by commas. "
        "The level is column 3 ('Trace B (sample)'), as column states. "
        "Column 3 ('Trace B (sample)') is in dBm, as the file states. "
        "Column 1 ('Frequency') is in Hz, as frequency_unit states. "
        "No one impedance is stated, so it is taken as 50 Ω. "
        "The detector is sample, as the file states."
    )
