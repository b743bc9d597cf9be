"""Sweeps and traces in the forms that analysers write."""

import pickle

import numpy as np
import pytest
import skrf

from tcell.files import read_sweep, read_trace

S11, S21 = [0.1j, -0.01], [1, -0.1j]
TWO_PORT = "# MHz S RI R 50\n1 0 .1 1 0 0 0 0 0\n2 -.01 0 0 -.1 0 0 0 0\n"
VERSION_2 = (
    "[Version] 2.0\n# MHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
    "[Number of Frequencies] 2\n[Reference]\n50 50\n[Network Data]\n"
    "1 0 .1 0 0\n1 0 0 0\n2 -.01 0 0 0 0 -.1 0 0\n[End]\n"
)

SWEEPS = {
    "one_way.s2p": TWO_PORT,
    "UPPER.S2P": TWO_PORT.upper(),
    "renamed.txt": "! a comment\n" + TWO_PORT,
    "decimal_commas.s2p": TWO_PORT.replace(".", "0,"),
    "options_reordered.s2p": TWO_PORT.replace("MHz S RI R 50", "R 50.0 ri mhz"),
    "with_noise.s2p": TWO_PORT + "1 2.5 0.5 40 0.3\n",
    "padded.s2p": "#Hz S DB R 50\n001000000 -2.0E+001 90 0 0 -400 0 -400 0 ! first\n"
    "002000000 -4.0E+001 180 -20 -90 -400 0 -400 0\n",
    "version_2.ts": VERSION_2,
    "prefixes.csv": "# Version 1.00\n#\n"
    "freq[Hz];db:Trc1_S21;ang:Trc1_S21;re:Trc2_S11;im:Trc2_S11;\n"
    "1.0E+006;0;0;0;0.1;\n2.0E+006;-20;-90;-0.01;0;\n",
    "blocks.csv": "!CSV A.01.01\n!Date: 1, 2\n\nBEGIN CH1_DATA\n"
    "Freq(Hz),S11(MAG),S11(DEG),S21(DB),S21(DEG)\n"
    "1000000,.1,90,0,0\n2000000,.01,180,-20,-90\nEND\n",
    "falling.csv": "f (GHz),|S11| (dB),phase (°),VSWR,S21 Log Mag,S21 Phase (deg)\n"
    "0.002,-40,180,1.02,-20,-90\n0.001,-20,90,1.22,0,0\n",
    "port_2.csv": "MHz,S22 re,S22 im,S12 re,S12 im\n1,0,.1,1,0\n2,-.01,0,0,-.1\n",
}


@pytest.mark.parametrize("name", SWEEPS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_forms_of_sweep(save, name, encoding):
    sweep = read_sweep(save(SWEEPS[name], name, encoding))
    assert sweep.frequency == pytest.approx([1e6, 2e6])
    assert sweep.reflection == pytest.approx(S11)
    assert sweep.transmission == pytest.approx(S21)
    assert (sweep.reference_impedance, sweep.simulated) == (50, False)


@pytest.mark.parametrize("form", ["ri", "ma", "db"])
def test_files_written_by_scikit_rf(tmp_path, form):
    s = np.random.default_rng(3).normal(size=(9, 2, 2, 2)) @ [1, 1j]
    skrf.Network(f=np.arange(9), f_unit="kHz", s=s, z0=75).write_touchstone(
        tmp_path / "a", form=form
    )
    sweep = read_sweep(tmp_path / "a.s2p")
    assert sweep.frequency == pytest.approx(np.arange(9) * 1e3)
    assert np.c_[sweep.reflection, sweep.transmission] == pytest.approx(s[:, :, 0])
    assert sweep.reference_impedance == 75


def test_one_port_reading_just_over_one(save):
    sweep = read_sweep(save("! Simulated\n# HZ S RI R 50\n1 -0.2 -0.99\n", "a.s1p"))
    assert sweep.reflection == pytest.approx([-0.2 - 0.99j])
    assert (sweep.transmission, sweep.simulated) == (None, True)


def test_magnitude_alone_stays_real(save):
    sweep = read_sweep(save("freq[Hz];db:Trc1_S21;\n1;-20;\n2;-40;\n"))
    assert sweep.reflection is None
    assert sweep.transmission == pytest.approx([0.1, 0.01])
    assert not np.iscomplexobj(sweep.transmission)


def test_what_a_sweep_does_not_state_can_be_given(save):
    options = {"frequency_unit": "mhz", "magnitude_unit": "dB", "phase_unit": "deg"}
    sweep = read_sweep(save("1,-20,90\n2,-40,180\n"), parameter="S11", **options)
    assert sweep.reflection == pytest.approx(S11)
    sweep = read_sweep(save(TWO_PORT.replace("MHz", ""), "a.s2p"), frequency_unit="kHz")
    assert sweep.frequency == pytest.approx([1e3, 2e3])


def test_size_limit_can_be_set(save):
    with pytest.raises(ValueError, match="over the limit"):
        read_sweep(save(TWO_PORT, "a.s2p"), size_limit=10)


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_a_pickled_network_is_not_loaded(tmp_path, protocol):
    network = skrf.Network(f=[1, 2], f_unit="MHz", s=S11)
    (tmp_path / "a.s1p").write_bytes(pickle.dumps(network, protocol))
    with pytest.raises(ValueError, match=r"not text|before any option line"):
        read_sweep(tmp_path / "a.s1p")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.s2p", TWO_PORT.replace("R 50", "R 0"), "reference impedance"),
        ("a.s2p", TWO_PORT.replace("-.1", "nan"), "line 3 has 'nan'"),
        ("a.s2p", TWO_PORT.replace("\n2 ", "\n1 "), "line 3 .* earlier row"),
        ("a.s2p", TWO_PORT[:-9], "line 3 has 5 numbers"),
        ("a.s2p", TWO_PORT[:16], "no rows"),
        ("a.s2p", TWO_PORT[16:], "line 1 comes before any option line"),
        ("a.s1p", TWO_PORT, "line 2 has 9 numbers, but a 1-port file has 3"),
        ("a.s4p", TWO_PORT, "4-port file has 33"),
        ("a.s1p", "# Hz S DB R 50\n1 1e9 0\n", "too large"),
        ("a.s1p", "# Hz S RI R 50\n1 0 0\n", "absent or zero"),
        ("a.ts", VERSION_2.replace("50 50", "").replace("ence]", "ence] 50"), "each port"),
        ("a.ts", VERSION_2.replace("cies] 2", "cies] 3"), "promises 3"),
        ("a.csv", "freq,S11 (dB)\n1,-3\n", "column 1 .* states no unit"),
        ("a.csv", "freq (Hz),S11\n1,-3\n", "column 2 .* states no unit"),
        ("a.csv", "freq (Hz),real,imag\n1,0,1\n", "which S-parameter"),
        ("a.csv", "f (Hz),S11 (dB),S11 (deg)\n1,-3,\n2,-3,\n3,-3,9\n", "line 2, column 3"),
        ("a.csv", "f (Hz),S11 (dB)\n1,-3\n2,-3\n1,-4\n", "line 4, .* earlier row"),
    ],
)
def test_refused_sweeps(save, name, text, message):
    with pytest.raises(ValueError, match=message):
        read_sweep(save(text, name))


TRACES = {
    "units in columns": "Trace 1\n0,Hz, -9.5, dBm,\n"
    "2500000,Hz, -60.00, dBm,\n5000000,Hz, -40, dBm,\n",
    "header too": "Frequency,Level\n2.5,MHz,-60,dBm\n5,MHz,-40,dBm\n",
    "units after spaces": "2.5 MHz  -60 dBm\n5 MHz  -40 dBm\n",
    "settings with semicolons": "Type;FSV;\nCenter Freq;3750000,0;Hz\nx-Unit;Hz;\ny-Unit;dBm;\n"
    "Values;2;\n2500000;-60,0;\n5000000;-40,0;\n",
    "settings with commas": "Span,2.5 MHz\nX Axis Units,Hz\nY Axis Units,dBm\n"
    "DATA\n2.5e6,-60\n5e6,-40\n",
    "microvolt levels": "Frequency [kHz]\tLevel [dB(μV)]\n2500\t46,9897\n5000\t66,9897\n",
    "upper case": "FREQ (MHZ),LEVEL (DBµV)\n2.5,46.9897\n5,66.9897\n".upper(),
    "volts": "No.,Freq_MHz,Ampl_mV\n1,2.5,0.2236068\n2,5,2.236068\n",
    "watts": "MHz,W\n2.5,1e-9\n5,1e-7\n",
    "thousands commas": 'f (Hz),P (dBm)\n"2,500,000",-60.0\n"5,000,000",-40.0\n',
    "thousands points": "f (Hz);P (dBm)\n2.500.000;-60,0\n5.000.000;-40,0\n",
    "three decimals": "f (MHz);P (dBm)\n2,500;-60,000\n5,000;-40,000\n",
}


@pytest.mark.parametrize("form", TRACES)
def test_forms_of_trace(save, form):
    trace = read_trace(save(TRACES[form]))
    assert trace.frequency == pytest.approx([2.5e6, 5e6])
    assert trace.power == pytest.approx([1e-9, 1e-7], rel=1e-6, abs=0)
    assert trace.voltage == pytest.approx([223.6068e-6, 2236.068e-6])


def test_what_a_trace_does_not_state_can_be_given(save):
    trace = read_trace(save("1,0,20\n2,0,40\n"), frequency_unit="MHz", level_unit="dBuV", column=3)
    assert trace.voltage == pytest.approx([1e-5, 1e-4])
    assert trace.unit == "dBµV"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2500000,-60\n", "column 1 states no unit.*frequency_unit"),
        ("f (Hz),level\n1,-60\n", "column 2 .* states no unit.*level_unit to dBm"),
        ("f (Hz),level (dB)\n1,-60\n", "is in dB, but"),
        ("f (Hz),level dBµV/m\n1,40\n", "is in dBµV/m"),
        ("f (Hz),level dBm/Hz\n1,40\n", "is in dBm/Hz"),
        ("f (Hz),A (dBm),B (dBm)\n1,-60,-70\n", "set column to 2 for A .* or 3 for B"),
        ("f (Hz),level (V)\n1,-60\n", "line 2, .* above zero"),
        ("f (Hz),level (dBm)\n0,-60\n", "no frequency above 0"),
        ("f (GHz),level (dBm)\n2500000,-60\n", "line 2, .* 10 THz"),
        ("900,kHz,-60,dBm\n1,MHz,-60,dBm\n", "line 2, column 1 is in 'MHz'"),
        ("f (MHz),,level,\n900,kHz,-60,dBm\n", "headed MHz, but its rows say kHz"),
    ],
)
def test_refused_traces(save, text, message):
    with pytest.raises(ValueError, match=message):
        read_trace(save(text))


@pytest.mark.parametrize(
    ("reader", "name", "text"),
    [(read_sweep, name, text) for name, text in SWEEPS.items()]
    + [(read_trace, "trace.csv", text) for text in TRACES.values()],
    ids=lambda value: repr(value)[:20],
)
def test_typing_slips_give_finite_numbers_or_a_message(save, reader, name, text):
    rng = np.random.default_rng(len(text))
    for _ in range(40):
        start = rng.integers(len(text))
        slip = rng.choice(["", *'0-.,;e"#[ \t\n'])
        try:
            result = reader(save(text[:start] + slip + text[start + rng.integers(4) :], name))
        except ValueError as error:
            assert str(error).startswith(f"{name}: ")
        else:
            arrays = [value for value in vars(result).values() if isinstance(value, np.ndarray)]
            assert np.isfinite(arrays).all()
