"""Touchstone files against circuits worked out by hand, and against scikit-rf's writer."""

from itertools import permutations

import numpy as np
import pytest
import skrf

from tcell.files import SettingError, read_sweep

TWO_PORT = "# MHz S RI R 50\n1 .1 0 .2 0 .3 0 .4 0\n2 .1 0 .2 0 .3 0 .4 0\n"


def pairs(values):
    return " ".join(f"{complex(z).real!r} {complex(z).imag!r}" for z in np.ravel(values))


def version_2(rows, *keywords, options="# MHz S RI R 50", ports=2):
    head = ["[Version] 2.0", options, f"[Number of Ports] {ports}", *keywords]
    return "\n".join(
        [*head, f"[Number of Frequencies] {len(rows)}", "[Network Data]", *rows, "[End]\n"]
    )


def random_network(rng, ports):
    count = rng.integers(2, 9)
    s = rng.normal(size=(count, ports, ports, 2)) @ [0.2, 0.2j]
    frequency = skrf.Frequency.from_f(np.cumsum(rng.uniform(1e3, 1e8, count)), unit="Hz")
    frequency.unit = rng.choice(["hz", "khz", "mhz", "ghz"])
    return skrf.Network(frequency=frequency, s=s, z0=rng.choice([50, 75, 46.5]))


def assert_is(sweep, network, source=0, load=1):
    assert sweep.frequency == pytest.approx(network.f, rel=1e-12)
    assert sweep.reference_impedance == pytest.approx(network.z0[0, source].real)
    assert sweep.reflection == pytest.approx(network.s[:, source, source], abs=1e-9)
    through = network.s[:, load, source] if network.nports > 1 else None
    assert sweep.transmission == pytest.approx(through, abs=1e-9)


@pytest.mark.parametrize("form", ["ri", "ma", "db"])
@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5, 9])
@pytest.mark.parametrize("renamed", [False, True])
def test_random_networks_come_back(tmp_path, form, ports, renamed):
    rng = np.random.default_rng([ports, renamed, ord(form[0])])
    network = random_network(rng, ports)
    network.write_touchstone(tmp_path / "a", form=form)
    path = tmp_path / f"a.s{ports}p"
    path = path.rename(tmp_path / "a.txt") if renamed else path
    source, load = rng.permutation(max(ports, 2))[:2] if ports > 1 else (0, 1)
    assert_is(read_sweep(path, ports=(source + 1, load + 1)), network, source, load)


@pytest.mark.parametrize("version", ["1.0", "2.0", "2.1"])
@pytest.mark.parametrize("kind", "SZYHG")
@pytest.mark.parametrize("form", ["ri", "ma", "db"])
def test_every_version_and_kind_that_scikit_rf_writes(save, version, kind, form):
    network = random_network(np.random.default_rng(list(f"{version}{kind}{form}".encode())), 2)
    options = {"version": version, "parameter": kind, "form": form}
    text = network.write_touchstone("a", return_string=True, **options)
    if kind != "S" and version != "1.0":
        # These are in ohms and siemens, and scikit-rf then writes R 50.
        network.renormalize(50)
    assert_is(read_sweep(save(text, "a.s2p")), network)


@pytest.mark.parametrize("ports", [2, 3, 5])
def test_port_impedances_that_scikit_rf_writes(save, ports):
    rng = np.random.default_rng(ports)
    network = random_network(rng, ports)
    written = network.copy()
    others = [0] + [rng.uniform(-20, 20) + 3j] + [0] * (ports - 2)
    written.renormalize(network.z0 + others)
    text = written.write_touchstone("a", return_string=True, write_z0=True)
    assert_is(read_sweep(save(text, f"a.s{ports}p"), ports=(1, 2)), network)


@pytest.mark.parametrize("form", ["ri", "ma", "db"])
def test_tables_that_scikit_rf_writes(tmp_path, form):
    network = random_network(np.random.default_rng(ord(form[0])), 3)
    network.z0 = 50
    network.write_spreadsheet(str(tmp_path / "a.csv"), file_type="csv", form=form)
    assert_is(read_sweep(tmp_path / "a.csv", ports=(3, 2)), network, 2, 1)


@pytest.mark.parametrize("kind", "szyhg")
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_random_matrices_of_every_kind(save, kind, version, seed):
    network = random_network(np.random.default_rng(seed), 2)
    r = network.z0[0, 0].real
    matrices = np.linalg.inv(network.h) if kind == "g" else getattr(network, kind)
    units = {"s": 1, "z": r, "y": 1 / r, "h": [[r, 1], [1, 1 / r]], "g": [[1 / r, 1], [1, r]]}
    matrices = matrices / units[kind] if version == 1 else matrices
    rows = [f"{f} {pairs(m.T)}" for f, m in zip(network.f, matrices, strict=True)]
    options = f"# Hz {kind} RI R {r}"
    text = "\n".join([options, *rows, ""])
    if version == 2:
        text = version_2(rows, "[Two-Port Data Order] 21_12", options=options)
    assert_is(read_sweep(save(text, "a.s2p")), network)


@pytest.mark.parametrize(
    ("kind", "matrix", "s11"),
    [
        ("Y", [[0.01, -0.01], [-0.01, 0.01]], 0.5),
        ("H", [[100, 1], [-1, 0]], 0.5),
        ("Z", [[25, 25], [25, 25]], -0.5),
        ("G", [[0.04, -1], [1, 0]], -0.5),
    ],
)
def test_100_ohms_in_series_and_25_across(save, kind, matrix, s11):
    text = version_2([f"1 {pairs(matrix)}"], "[Two-Port Data Order] 12_21", options=f"# {kind} RI")
    sweep = read_sweep(save(text, "a.ts"))
    assert np.r_[sweep.reflection, sweep.transmission] == pytest.approx([s11, 0.5])


@pytest.mark.parametrize("half", ["Full", "Upper", "Lower"])
@pytest.mark.parametrize(("ports", "order"), [(2, "12_21"), (2, "21_12"), (3, ""), (4, "")])
def test_half_matrices_broken_anywhere(save, half, ports, order):
    rng = np.random.default_rng(ports)
    network = random_network(rng, ports)
    if half != "Full":
        network.s = network.s + network.s.transpose(0, 2, 1)
    rows = []
    for f, s in zip(network.f, network.s, strict=True):
        s = s.T if order == "21_12" else s
        parts = [
            {"Full": row, "Upper": row[i:], "Lower": row[: i + 1]}[half] for i, row in enumerate(s)
        ]
        numbers = pairs(np.concatenate(parts)).split()
        rows.append(str(f) + "".join(rng.choice([" ", " ", "\n"]) + n for n in numbers))
    keywords = [f"[Matrix Format] {half}", f"[Two-Port Data Order] {order}" if order else ""]
    options = f"# Hz RI R {network.z0[0, 0].real}"
    path = save(version_2(rows, *keywords, options=options, ports=ports), "a.ts")
    for source, load in permutations(range(ports), 2):
        assert_is(read_sweep(path, ports=f"{source + 1},{load + 1}"), network, source, load)


@pytest.mark.parametrize("seed", range(12))
def test_options_in_any_order_with_any_left_out(save, seed):
    rng = np.random.default_rng(seed)
    words = [word for word in rng.permutation(["kHz", "S", "db", "R\t7.5e1"]) if rng.random() < 0.6]
    sweep = read_sweep(save(f"#{' '.join(words)} ! why\n2 20 90\n", "a.s1p"))
    assert sweep.frequency == [2e3 if "kHz" in words else 2e9]
    assert sweep.reflection == pytest.approx([10j if "db" in words else 20j])
    assert sweep.reference_impedance == (75 if "R\t7.5e1" in words else 50)


@pytest.mark.parametrize(
    "options", ["# MHz S RA R 50", "# MHz GHz S RI", "# THz S RI", "# MHz S RI R fifty"]
)
@pytest.mark.parametrize("above", ["", "#\n"])
def test_an_option_line_that_is_not_understood_is_quoted(save, options, above):
    with pytest.raises(ValueError, match=f"option line '{options}', which is not understood"):
        read_sweep(save(f"{above}{options}\n1 0.5 0\n", "a.s1p"))


def test_the_first_option_line_holds(save):
    sweep = read_sweep(save("#\n# by a script\n# MHz RI\n1 .5 0\n# Hz DB\n2 .5 0\n", "a.s1p"))
    assert (*sweep.frequency, *sweep.reflection) == (1e6, 2e6, 0.5, 0.5)
    assert "line 5" in sweep.notes[0]


# 100 Ω in series between 50 and 75 Ω.
UNEQUAL = pairs([125 / 225, *[2 * (50 * 75) ** 0.5 / 225] * 2, 75 / 225])
REFERENCES = {
    "option line": f"# MHz S RI R 50 75\n1 {UNEQUAL}\n",
    "keyword": version_2([f"1 {UNEQUAL}"], "[Reference] 50 ! input\n75", options="# MHz RI R 1"),
    "comments": f"# MHz S RI R 50\n1 {UNEQUAL}\n! Gamma ! 0 2 0 2\n! Port Impedance50 0\n!  75 0\n",
    "terminals": f"# MHz S RI\n1 {UNEQUAL}\n! Port Impedance 50 0 1 0\n! 1 0 75 0\n"
    "! Gamma 0 2\n! 0 2\n",
}


@pytest.mark.parametrize("form", REFERENCES)
@pytest.mark.parametrize(("ports", "ohms"), [((1, 2), 50), ((2, 1), 75)])
def test_the_output_is_renormalised_to_the_input(save, form, ports, ohms):
    sweep = read_sweep(save(REFERENCES[form], "a.s2p"), ports=ports)
    assert sweep.reference_impedance == ohms
    expected = np.array([100, 2 * ohms]) / (100 + 2 * ohms)
    assert np.r_[sweep.reflection, sweep.transmission] == pytest.approx(expected)
    assert "renormalised" in sweep.notes[-1]


@pytest.mark.parametrize("waves", ["traveling", "power"])
def test_complex_port_impedances_that_vary(save, waves):
    load, ports = 30 + 20j, np.array([48 - 3j, 47 - 2j, 46 - 1j])
    s = (load - (ports.conj() if waves == "power" else ports)) / (load + ports)
    rows = [f"{i + 1} {pairs(s[i])}\n! Port Impedance {pairs(ports[i])}\n" for i in range(3)]
    remark = "! S-parameter uses the power definition\n" if waves == "power" else ""
    sweep = read_sweep(save(f"{remark}# GHz S RI\n{''.join(rows)}", "a.s1p"))
    assert sweep.reference_impedance == 47
    assert sweep.reflection == pytest.approx([(load - 47) / (load + 47)] * 3)


def test_information_and_noise_are_passed_over(save):
    text = version_2(
        ["1 .1 0 .2 0 .3 0 .4 0"],
        "[Two-Port Data Order] 12_21",
        "[Number of Noise Frequencies] 1",
        "[Begin Information]\n[Anything] 3\n4 5 6\n[End Information]",
    ).replace("[End]", "[Noise Data]\n1 2 .5 40 20\n[End]")
    assert read_sweep(save(text, "a.ts")).transmission == [0.3]


@pytest.mark.parametrize(
    ("row", "s11", "s21"),
    [
        ("-200 0 0 0 0 0 -200 0", 1e-10, 1),
        ("0 0 -20 0 0 0 0 0", None, 0.1),
        ("-20 0 0 0 0 0 -20 0", 0.1, None),
    ],
)
def test_zeros_in_decibels_are_data_only_if_a_passive_network_could_give_them(save, row, s11, s21):
    sweep = read_sweep(save(f"# Hz S DB R 50\n1 {row}\n2 {row}\n", "a.s2p"))
    assert sweep.reflection == pytest.approx(s11 and [s11] * 2)
    assert sweep.transmission == pytest.approx(s21 and [s21] * 2)


def test_a_file_measured_from_port_2_only(save):
    sweep = read_sweep(save("# Hz S DB R 50\n1 0 0 0 0 -20 0 -40 0\n", "a.s2p"))
    assert np.r_[sweep.reflection, sweep.transmission] == pytest.approx([0.01, 0.1])


def test_segments_may_share_an_end(save):
    sweep = read_sweep(save("# Hz RI\n1 .1 0\n2 .2 0\n2 .25 0\n3 .3 0\n", "a.s1p"))
    assert list(sweep.reflection) == [0.1, 0.2, 0.3]
    assert "the first is kept" in sweep.notes[0]


def test_ports_are_offered_by_their_names(save):
    names = "! Port[1] = feed\n! Port[2] = load\n! Port[3] = probe\n"
    with pytest.raises(SettingError, match="\"1,3\" for 'feed' to 'probe'") as caught:
        read_sweep(save(f"{names}# Hz RI\n1" + " 1 0 1 0 1 0\n" * 3, "a.s3p"))
    assert (caught.value.setting, len(caught.value.choices)) == ("ports", 6)


@pytest.mark.parametrize(
    "ports", [(1, 1), (0, 1), (1, 3), (1,), (1, 2, 3), 1, "12", (1.5, 2), "a,b"]
)
def test_impossible_ports(save, ports):
    with pytest.raises(SettingError, match="ports"):
        read_sweep(save(TWO_PORT, "a.s2p"), ports=ports)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO_PORT.replace(".3", "-inf"), "line 2 .* -inf"),
        (TWO_PORT.replace(".3", "inf"), "line 2 has 'inf'"),
        (TWO_PORT.replace(".3", "1_0"), "line 2 has '1_0'"),
        (
            TWO_PORT.replace("MHz", "").replace("\n2", "\n2e6"),
            "in GHz is not .* set frequency_unit",
        ),
        (TWO_PORT.replace("R 50", "R 50 50 50"), "one impedance for each port"),
        (TWO_PORT + "! Port Impedance 40 0 40 0\n", "for each port and frequency"),
        (TWO_PORT + "1 2 .5 40 .3\n3 .1 0 .2 0 .3 0 .4 0\n", "line 4 has 5 numbers"),
        (version_2(["1 -1 0"], options="# Z RI R 1", ports=1), "have no S-parameters"),
        (version_2(["1 1 0"], options="# H RI", ports=1), "need two ports"),
        (version_2(["1 1 0"], "[Refrence] 75", ports=1), r"line 4 has '\[Refrence\] 75'"),
        (version_2(["1 1 0"], "[Matrix Format] Diagonal", ports=1), "not understood"),
        (version_2(["1 1 0"], "[Mixed-Mode Order] D1,2 C1,2"), "mixed-mode"),
        (version_2(["1 1 0 1 0"]), "middle of a row"),
    ],
)
def test_refusals(save, text, message):
    with pytest.raises(ValueError, match=message):
        read_sweep(save(text, "a.s2p"))


def test_a_makers_own_keyword_is_passed_over_with_a_note(tmp_path):
    text = version_2(["1 0.25 0", "2 0.5 0"], "[Operator] Lab 3", ports=1)
    (path := tmp_path / "own.ts").write_text(text)
    sweep = read_sweep(path)
    assert abs(sweep.reflection).tolist() == [0.25, 0.5] and "[Operator] Lab 3" in sweep.notes[0]
