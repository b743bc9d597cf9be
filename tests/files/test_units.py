"""Every unit against a value that is written out here, and units that must be refused."""

import numpy as np
import pytest

from tcell.files import _units, read_limit, read_scan, read_sweep, read_trace

# Each is 0.1 V across 50 Ω, which is 0.2 mW.
LEVELS = {
    "V": 0.1, "mV": 100, "µV": 100_000, "W": 0.0002, "mW": 0.2, "dBV": -20, "dBmV": 40, "dBµV": 100,
    "dBm": -6.98970004, "dBW": -36.98970004,
}  # fmt: skip
# Each is 0.1 V/m.
FIELDS = {"V/m": 0.1, "mV/m": 100, "µV/m": 100_000, "dBV/m": -20, "dBmV/m": 40, "dBµV/m": 100}
# Each is 2.5 MHz, 127 mm or a quarter turn.
FREQUENCIES = {"Hz": 2_500_000, "kHz": 2500, "MHz": 2.5, "GHz": 0.0025}
LENGTHS = {"m": 0.127, "cm": 12.7, "mm": 127, "µm": 127_000, "in": 5}
ANGLES = {"deg": 90, "rad": 1.5707963268}


def test_no_unit_lacks_a_value():
    assert (set(LEVELS), set(FIELDS)) == (set(_units.LEVELS), set(_units.FIELDS))
    assert (set(FREQUENCIES), set(LENGTHS)) == (set(_units.FREQUENCY), set(_units.LENGTH))


@pytest.mark.parametrize("unit", LEVELS)
@pytest.mark.parametrize(
    "layout",
    [
        "Hz,level ({0})\n1,{1}\n",
        "x-Unit;Hz\ny-Unit;{0}\n1;{1}\n",
        "1,Hz,{1},{0}\n",
        "Hz,level\n1,{1}\n",
    ],
)
def test_levels(save, unit, layout):
    given = None if "{0}" in layout else unit.replace("µ", "u")
    trace = read_trace(save(layout.format(unit, LEVELS[unit])), level_unit=given)
    assert (*trace.voltage, *trace.power) == pytest.approx([0.1, 0.0002], rel=1e-8, abs=0)
    assert trace.unit == unit


@pytest.mark.parametrize(
    ("spelling", "unit"),
    [("dB(mW)", "dBm"), ("dB uV", "dBµV"), ("Vrms", "V"), ("dBuV (peak)", "dBµV")],
)
def test_other_spellings(save, spelling, unit):
    trace = read_trace(save(f"Hz,level {spelling}\n1,{LEVELS[unit]}\n"))
    assert trace.voltage == pytest.approx([0.1])


@pytest.mark.parametrize("unit", FIELDS)
def test_fields(save, unit):
    path = save(f"Hz,level ({unit})\n1,{FIELDS[unit]}\n2,{FIELDS[unit]}\n")
    assert read_limit(path).field == pytest.approx([0.1, 0.1])
    with pytest.raises(ValueError, match=f"is in {unit}, a unit of field strength"):
        read_trace(path, level_unit="dBµV")


@pytest.mark.parametrize("unit", FREQUENCIES)
def test_frequencies(save, unit):
    f = FREQUENCIES[unit]
    assert read_trace(save(f"{unit},dBm\n{f},0\n")).frequency == pytest.approx([2.5e6])
    assert read_sweep(save(f"# {unit}\n{f} 1 0\n", "a.s1p")).frequency == pytest.approx([2.5e6])


@pytest.mark.parametrize("unit", LENGTHS)
def test_lengths(save, unit):
    scan = read_scan(save(f"z ({unit}),re,im\n{LENGTHS[unit]},1,0\n"))
    assert scan.position == pytest.approx([0.127])


@pytest.mark.parametrize(
    ("unit", "value"), [("linear", 0.1), ("dB", -20), ("V", 0.1), ("mV", 100), ("µV", 1e5)]
)
@pytest.mark.parametrize("angle", ANGLES)
def test_magnitudes_and_angles(save, unit, value, angle):
    scan = read_scan(save(f"z (m),mag ({unit}),phase ({angle})\n1,{value},{ANGLES[angle]}\n"))
    assert scan.readings == pytest.approx(np.array([0.1j]))


@pytest.mark.parametrize(("unit", "value"), [("V", 0.1), ("mV", 100), ("µV", 1e5)])
def test_real_and_imaginary_parts_each_have_their_own_unit(save, unit, value):
    scan = read_scan(save(f"z (m),re ({unit}),im (mV)\n1,{value},-50\n"))
    assert scan.readings == pytest.approx(np.array([0.1 - 0.05j]))


@pytest.mark.parametrize(
    "unit",
    ["dBuV/m", "dBµV per metre", "dBµA/m", "dB(µA)", "dBpW", "dBm/Hz", "dBFS", "A/m", "nV", "Vpp"],
)
@pytest.mark.parametrize(
    "layout", ["Hz,level [{}]\n", "Hz,level {} (max)\n", "X Unit,Hz\nY Axis Units,{}\n"]
)
def test_an_argument_cannot_overrule_a_unit_that_is_of_no_use(save, unit, layout):
    with pytest.raises(ValueError, match=r"column 2 .*is in .*, but it must be in"):
        read_trace(save(layout.format(unit) + "1,40\n"), level_unit="dBm")
