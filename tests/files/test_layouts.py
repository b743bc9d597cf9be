"""Each kind of layout, in other words and orders than those of the files in cases/."""

import numpy as np
import pytest

from tcell.files import SettingError, list_columns, read_scan, read_sweep, read_trace

HZ_DBM = {"frequency_unit": "Hz", "level_unit": "dBm"}
S11, S21 = [0.1j, -0.01], [1, -0.1j]
POLAR = "1,-20,90,0,0\n2,-40,180,-20,-90\n"


def dbm(trace):
    return 10 * np.log10(trace.power / 1e-3)


def blocks(template, *parts):
    return "".join(template.format(*part) for part in parts)


PARTS = [
    ("S11", "dB", -20, -40),
    ("S11", "deg", 90, 180),
    ("S21", "dB", 0, -20),
    ("S21", "deg", 0, -90),
]
SWEEPS = {
    "a block for each part": blocks("Freq (MHz),{} ({})\n1,{}\n2,{}\n\n", *PARTS),
    "settings in comments": blocks(
        "# Trace\n# Parameter: {}\n# Frequency in MHz\n# Unit: {}\n1 {}\n2 {}\n", *PARTS
    ),
    "fieldfox with phases": blocks(
        "! DATA Freq,{}\n! FREQ UNIT MHz\n! DATA UNIT {}\nBEGIN\n1,{}\n2,{}\nEND\n", *PARTS
    ),
    "pna channels": "BEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG)\n1e6,-20,90\n2e6,-40,180\nEND\n\n"
    "BEGIN CH2_DATA\nFreq(MHz),S21(REAL),S21(IMAG)\n1,1,0\n2,0,-.1\nEND\n",
    "cst": blocks(
        "    Frequency / MHz        {}\n" + "-" * 40 + "\n    1      {}\n    2      {}\n\n",
        ("S1,1/abs,dB", -20, -40),
        ("S2,1/abs,dB", 0, -20),
        ("S1,1/arg,degrees", 90, 180),
        ("S2,1/arg,degrees", 0, -90),
    ),
    "a block for each band": blocks(
        "f (MHz),S11 dB,S11 deg,S21 dB,S21 deg\n{}\n", *zip(POLAR.split())
    ),
    "commas within labels": "freq (MHz),dB(S(1,1)),ang_deg(S(1,1)),dB(S(2,1)),ang_deg(S(2,1))\n"
    + POLAR,
    "ports with words for names": '"Freq [MHz]","re(St(out,in)) []","im(St(out,in)) []",'
    '"mag(St(in,in)) []","cang_deg(St(in,in)) [deg]"\n1,1,0,.1,90\n2,0,-.1,.01,180\n',
    "one letter for a part": "FREQ.MHZ,S11M,S11A,S21R,S21I\n1,.1,90,1,0\n2,.01,180,0,-.1\n",
    "a frequency beside each trace": "f (MHz),S11 re,S11 im,f (MHz),S21 re,S21 im\n"
    "1,0,.1,1,1,0\n2,-.01,0,2,0,-.1\n",
    "a header with another separator": "f (MHz);S11 dB;S11 deg;S21 dB;S21 deg\n" + POLAR,
}


@pytest.mark.parametrize("form", SWEEPS)
def test_sweeps(save, form):
    sweep = read_sweep(save(SWEEPS[form]))
    assert sweep.frequency == pytest.approx([1e6, 2e6])
    assert sweep.reflection == pytest.approx(S11)
    assert sweep.transmission == pytest.approx(S21)
    assert not any("Not read" in note for note in sweep.notes)


@pytest.mark.parametrize(
    ("column", "s11", "s21"), [(2, 0.1j, 1), (3, -0.01, 0.1), (5, -0.01, 0.1), (7, -0.01, 0.1)]
)
def test_a_column_chooses_between_a_trace_and_its_memory(save, column, s11, s21):
    header = "f (Hz),S11 (dB),Mem S11 (dB),S11 (deg),Mem S11 (deg),S21 (dB),Mem S21 (dB)\n"
    path = save(header + "1,-20,-40,90,180,0,-20\n")
    with pytest.raises(SettingError, match=r"set column to 2 for S11 \(dB\) or 3 for Mem S11"):
        read_sweep(path)
    sweep = read_sweep(path, column=column)
    assert np.r_[sweep.reflection, sweep.transmission] == pytest.approx([s11, s21])


def test_a_column_of_a_sweep_without_a_header(save):
    path = save("1,-20,90,-40,180\n")
    given = {"frequency_unit": "Hz", "magnitude_unit": "dB", "parameter": "S21", "column": 4}
    assert read_sweep(path, **given).transmission == pytest.approx([0.01])
    assert read_sweep(path, **given, phase_unit="deg").transmission == pytest.approx([-0.01])


def test_ports_of_a_table(save):
    path = save("f (Hz),S33 (dB),S43 (dB),S53 (dB)\n1,-20,-40,-60\n")
    with pytest.raises(SettingError, match='"3,4" for port 3 to port 4 or "3,5"'):
        read_sweep(path)
    sweep = read_sweep(path, ports=(3, 5))
    assert np.r_[sweep.reflection, sweep.transmission] == pytest.approx([0.1, 0.001])
    assert sweep.notes == ("Not read: column 3 ('S43 (dB)').",)
    with pytest.raises(SettingError, match="nothing for those ports"):
        read_sweep(path, ports=(1, 2))


def test_blocks_of_different_sweeps_are_read_one_at_a_time(save):
    path = save("f (Hz),S11 (dB)\n1,-20\n2,-20\nf (Hz),S21 (dB)\n1,-40\n3,-40\n")
    with pytest.raises(SettingError, match=r"differ in frequency; set column to 2 for S11"):
        read_sweep(path)
    sweep = read_sweep(path, column=4)
    assert (list(sweep.frequency), sweep.reflection) == ([1, 3], None)


def test_a_column_that_could_be_the_phase_is_asked_about(save):
    path = save("f (Hz),S11 (dB),S11 W1\n1,-20,90\n")
    with pytest.raises(SettingError, match=r"column 3 .* set phase_unit .* set column to 2"):
        read_sweep(path)
    assert read_sweep(path, phase_unit="deg").reflection == pytest.approx([0.1j])
    assert read_sweep(path, column=2).notes == ("Not read: column 3 ('S11 W1').",)


def test_zeros_that_stand_for_no_reading(save):
    sweep = read_sweep(save("f (Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)\n1,-20,9,0,0\n2,-20,8,0,0\n"))
    assert sweep.transmission is None
    assert "S21(DB) is 0 dB at 0° throughout" in sweep.notes[0]


def test_derived_columns_do_not_spoil_the_others(save):
    header = "f (Hz),S11 Return Loss (dB),S11 Phase (deg),S21 Gain (dB),S21 smoothed\n"
    sweep = read_sweep(save(header + "1,20,90,-20,-21\n"))
    assert (sweep.reflection, *sweep.transmission) == (None, pytest.approx(0.1))
    assert sweep.notes[0].count("column") == 3


def test_every_reader_names_the_columns_that_it_leaves(save):
    sweep = read_sweep(save("f (Hz),S11 (dB),VSWR,S11 (deg)\n1,-20,1.2,nan\n"))
    trace = read_trace(save("f (Hz),level (dBm),limit\n1,-20,-10\n"))
    scan = read_scan(save("z (m),re,im,temperature\n1,2,3,21\n"))
    assert sweep.notes == ("Not read: column 3 ('VSWR'), column 4 ('S11 (deg)').",)
    assert trace.notes == ("Not read: column 3 ('limit').",)
    assert scan.notes == ("Not read: column 4 ('temperature').",)


TRACES = {
    "level first": ("-60,2500000\n-40,5000000\n", HZ_DBM),
    "level first, named": ("Level (dBm);f (MHz)\n-60;2,5\n-40;5\n", {}),
    "tektronix, frequency first": (
        "[Trace]\nTrace 1,,dBm,0,0\nNumberPoints,2\nXStart,2.5e6,Hz\nXStop,5e6,Hz\n"
        "2500000,-60\n5000000,-40\n",
        {},
    ),
    "mixed separators": (
        "2500000; -9.5 -60.0\t-1.5\n5000000; -9.5 -40.0\t-2.5\n",
        HZ_DBM | {"column": 3},
    ),
    "heavy padding": (
        "".join(
            f"{cell:\0<32}{end}"
            for cell, end in zip(["MHz", "dBm", 2.5, -60, 5, -40], ",\n" * 3, strict=True)
        ),
        {},
    ),
    "a comment among the rows": ("MHz,dBm\n5,-40\n# retuned, MHz\n2.5,-60\n", {}),
    "a bandwidth in the label": ("f (MHz),Level dBm RBW 120 kHz\n2.5,-60\n5,-40\n", {}),
    "minimum first": (
        "Freq. [Hz];Minimum [dBm];Maximum [dBm]\n2500000;-90;-60\n5000000;-80;-40\n",
        {},
    ),
    "blank first": ("f (MHz),A (dBm),B (dBm)\n2.5,-200,-60\n5,-200,-40\n", {}),
    "blank by name": (
        "! DATA Freq,SA Max Hold,SA Blank\n! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n"
        "2.5e6,-60,0\n5e6,-40,0\nEND\n",
        {},
    ),
    "blank blocks": (
        "x-Unit;MHz;\ny-Unit;dBm;\nTrace 1:;;\nTrace Mode;BLANK;\nTrace 2:;;\nValues;2;\n"
        "2.5;-60;\n5;-40;\n"
        "Trace 3:;;\nTrace Mode;BLANK;\n",
        {},
    ),
    "units stated once": (
        "x-Unit;MHz\ny-Unit;dBm\nTrace 1\n2.5;-1\n5;-2\nTrace 2\n2.5;-60\n5;-40\n",
        {"column": 4},
    ),
    "each block in its own unit": (
        "Trace A\nf (Hz),dBµV\n1,1\n2,2\nTrace B\nf (MHz),dBm\n2.5,-60\n5,-40\n",
        {"column": 4},
    ),
}


@pytest.mark.parametrize("form", TRACES)
def test_traces(save, form):
    text, arguments = TRACES[form]
    trace = read_trace(save(text), **arguments)
    assert trace.frequency == pytest.approx([2.5e6, 5e6])
    assert dbm(trace) == pytest.approx([-60, -40])


def test_blocks_are_offered_with_their_detectors(save):
    block = "TRACE {}:\nDetector;{};\nx-Unit;Hz;\ny-Unit;dBµV;\nValues;2;\n1;{};\n2;0;\n"
    path = save(blocks(block, (1, "MAX PEAK", 40), (2, "QUASIPEAK", 20), (3, "CISPR AVERAGE", 0)))
    assert list_columns(path) == {
        2: "TRACE 1 level peak (dBµV)",
        4: "TRACE 2 level quasi-peak (dBµV)",
        6: "TRACE 3 level average (dBµV)",
    }
    trace = read_trace(path, column=4)
    assert (trace.voltage[0], trace.detector) == (pytest.approx(1e-5), "quasi-peak")


@pytest.mark.parametrize(
    ("above", "label", "detector"),
    [
        ("", "level", None),
        ("", "QP", "quasi-peak"),
        ("# Detector: Neg Peak\n", "level", "minimum"),
        ("Trace Detector,RMS\n", "max hold", "RMS"),
        ("Detector,Normal\n", "level", "Normal"),
        ("Detector,Peak,Average\n", "level", None),
    ],
)
def test_detectors(save, above, label, detector):
    assert read_trace(save(f"{above}f (Hz),{label} (dBm)\n1,-60\n")).detector == detector


def test_overlapping_bands_keep_the_higher_level(save):
    rows = "1 -9\n2 -8\n3 -1\n4 -6\n" + "3 -7\n4 -2\n5 -5\n6 -4\n"
    for text in (rows, "\n".join(rows.splitlines()[::-1])):
        trace = read_trace(save(text), **HZ_DBM)
        assert dbm(trace) == pytest.approx([-9, -8, -1, -2, -5, -4])
        assert "2 of the rows" in trace.notes[0]


def test_a_list_of_markers_is_not_the_trace(save):
    rows = "".join(f"{f},-60\n" for f in range(1, 41))
    trace = read_trace(save(f"Marker,Freq (Hz),Level (dBm)\n1,7,-20\n2,9,-30\nf (Hz),dBm\n{rows}"))
    assert dbm(trace) == pytest.approx([-60] * 40)
    assert trace.notes == ("Not read: the short table on lines 2–3.",)


def test_missing_points_are_noted(save):
    trace = read_trace(save("Number of Points,601\nf (Hz),dBm\n1,-60\n"))
    assert trace.notes == ("The file announces 601 points, but holds 1.",)


def radio_row(low, *levels):
    return f"2020-01-02, 10:00:00, {low}, {low + 2000}, 1000.00, 8, {', '.join(map(str, levels))}\n"


@pytest.mark.parametrize("rtl_power", [False, True])
@pytest.mark.parametrize("spreadsheet", [False, True])
def test_repeated_radio_sweeps_are_held_at_their_maximum(save, rtl_power, spreadsheet):
    rows = [(3000, -7.5, -2), (1000, -9, -4), (3000, -3, -8), (1000, -5.5, -6), (3000, -9, -9)]
    text = "".join(radio_row(*row, *row[-1:] * rtl_power) for row in rows)
    text = (
        text.replace(", ", ";").replace(".", ",").replace("2020-01-02", '"Jan 2, 2020"')
        if spreadsheet
        else text
    )
    trace = read_trace(save(text), level_unit="dBm")
    assert trace.frequency == pytest.approx(np.arange(4) * 1000 + (1000 if rtl_power else 1500))
    assert dbm(trace) == pytest.approx([-5.5, -4, -3, -2])
    assert "3 sweeps are held at their maximum." in trace.notes


def test_a_radio_s_empty_bins_are_noted(save):
    trace = read_trace(save(radio_row(1000, "-nan", -4, -4)), level_unit="dBm")
    assert list(trace.frequency) == [2000]
    assert "1 of the bins" in trace.notes[-1]


def test_a_bin_of_a_megahertz_stands_at_the_middle_of_its_row(save):
    row = "2020-01-02, 10:00:00, 30000000, 31000000, 1000000.00, 8, -4, -4\n"
    assert list(read_trace(save(row), level_unit="dBm").frequency) == [30.5e6]


RADIO = radio_row(1000, -1, -2, -2)


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (RADIO, {}, "no fixed reference; set level_unit"),
        (RADIO, HZ_DBM | {"column": 7}, "leave column unset"),
        (RADIO, HZ_DBM | {"frequency_unit": "MHz"}, "in Hz, but frequency_unit says MHz"),
        (RADIO + radio_row(3000, -1, -2), HZ_DBM, "line 2 has 2 levels, but its band needs 3"),
        ("1,-5\n2,-6\n3,-7\n" * 2, HZ_DBM, "line 4, .* earlier row"),
        ("".join(f"{3e7 + 4e4 * i:.2E},-5\n" for i in range(30)), HZ_DBM, "rounded"),
        ("f (Hz),dBm\n1,-1000\n2,-1000\n", {}, "every trace is blank"),
        ("f (Hz),dBm\n1,-5\n2,-6\noverload\n3,-7\n", {}, "line 4"),
        ("f (Hz),dBm\n1,-5\n2,-6\nf (Hz),dBm\n3,x\n", {}, "line 5"),
        ("1,-5.10\n2,-6.25\n3,-7.00\n4,-8.50\n5,-6", HZ_DBM, "line 5 seems to be cut short"),
        ("30 000 000 -5.5\n40 000 000 -6.5\n", HZ_DBM, "spaces both within and between"),
        ("1 -5 -9\n2 -9\n3 -7 -9\n", HZ_DBM | {"column": 2}, "line 2 has 2 cells"),
    ],
)
def test_refused_traces(save, text, arguments, message):
    with pytest.raises(ValueError, match=message):
        read_trace(save(text), **arguments)
