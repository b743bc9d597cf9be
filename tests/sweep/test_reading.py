"""What a sweep is said to show: a plateau or none, a named resonance or none."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.constants import c

from tcell import Cell, modes, sweep
from tests.sweep.test_analysis import echo, noise

FREQUENCY = np.linspace(1e6, 3e9, 3001)


def ramp(first, last, length=0.5):
    return [(z, length / 60) for z in np.geomspace(first, last, 60)]


def solved(*rows):
    return [SimpleNamespace(name=n, frequency=f * 1e6, loaded=loaded) for n, f, loaded in rows]


SOLVED = solved(
    ("TE011", 312.9, False),
    ("TE012", 416.0, False),
    ("TE013", 543.4, False),
    ("TE111", 545.6, True),
    ("TE112", 700.0, True),
    ("TE121", 708.0, True),
)


@pytest.mark.parametrize("ohms", [41.0, 52.0, 75.0])
def test_a_uniform_line_has_a_plateau_at_its_impedance(ohms):
    found = sweep.find_plateau(FREQUENCY, echo(FREQUENCY, [(ohms, 0.5)]), 0.1, 0.4)
    assert found.impedance == pytest.approx(ohms, abs=0.05)
    assert f"plateau at {ohms:.1f} Ω" in str(found)


def test_a_connectors_bump_leaves_the_plateau():
    s11 = echo(FREQUENCY, [(50, 0.1), (35, 0.02), (50, 0.58)])
    found = sweep.find_plateau(FREQUENCY, s11, 0.1, 0.7)
    assert found.impedance == pytest.approx(50, abs=0.2)
    assert found.lowest < 46


@pytest.mark.parametrize(
    ("sections", "load", "words"),
    [
        (ramp(41, 158), 50, ["rises from", "out of proportion"]),
        (ramp(70, 45), 50, ["falls from"]),
        ([(45, 0.25), (60, 0.25)], 50, ["rises from 45 to 60 Ω"]),
        (ramp(50, 90, 0.25) + ramp(90, 50, 0.25), 50, ["varies between"]),
        (ramp(41, 158), 1e9, ["far port seems to be open"]),
        ([(50, 0.001)], 1e9, ["an open circuit"]),
        ([(50, 0.001)], 0, ["a short circuit"]),
    ],
)
def test_a_line_without_a_plateau_gets_no_impedance(sections, load, words):
    found = sweep.find_plateau(FREQUENCY, echo(FREQUENCY, sections, load), 0.075, 0.425)
    assert found.impedance is None
    assert [each for each in ["no single impedance", *words] if each not in str(found)] == []


def test_a_sweep_too_low_to_resolve_the_line_gives_no_impedance():
    frequency = np.linspace(1e6, 100e6, 100)
    found = sweep.find_plateau(frequency, echo(frequency, [(70, 0.5)]), 0, 0.5)
    assert found.impedance is None
    assert found.highest < 60
    assert "Sweep to 300 MHz" in str(found)


@pytest.mark.parametrize("seed", range(8))
def test_ripple_is_never_named(seed):
    rng = np.random.default_rng(seed)
    cable = rng.uniform(1, 4)
    s11 = echo(FREQUENCY, [(65, 0.02), (50, cable), *ramp(41, rng.uniform(60, 158))])
    s21 = np.sqrt(1 - np.abs(s11) ** 2)
    s11, s21 = (s + 3e-4 * noise(seed, s.size) for s in (s11, s21))
    assert sweep.find_resonances(FREQUENCY, s11, s21) == []
    for given in ((s11, None), (None, s21)):
        dips = sweep.find_resonances(FREQUENCY, *given)
        on_every_crest = solved(*((f"TE{n}", d.frequency / 1e6, True) for n, d in enumerate(dips)))
        named = sweep.name_dips(dips, on_every_crest, 4e9)
        assert len(dips) > 5
        assert all(each.resonance is None and "ripple" in each.remark for each in named)


def test_ripple_tells_how_far_apart_its_echoes_are():
    s11 = echo(FREQUENCY, [(70, 2.0)])
    dips = sweep.find_resonances(FREQUENCY, s11)
    assert {each.remark for each in sweep.name_dips(dips, [], 0)} == {
        "ripple, from two echoes about 2 m of air apart"
    }
    cell = Cell(width=0.5, height=0.3, septum_width=0.36)
    by_rule = modes.resonances(cell, centre_length=0.5, taper_length=0.25, below=1e9)
    assert dips[0].frequency < 1e9
    assert dips[0].candidates(by_rule) == []


@pytest.mark.parametrize("quality", [50, 300, 3000])
def test_a_resonance_without_loss_is_found_among_ripple(quality):
    centre = 1.2503e9
    series = 0.5j / (quality * (centre / FREQUENCY - FREQUENCY / centre))
    load = 50 * (1 + 2 * series)
    s11 = echo(FREQUENCY, [(55, 1.0)], load)
    s21 = np.sqrt(1 - np.abs(s11) ** 2)
    (dip,) = sweep.find_resonances(FREQUENCY, s11, s21)
    assert dip.frequency == pytest.approx(centre, abs=1e6)
    assert not dip.ripple


@pytest.mark.parametrize(
    ("megahertz", "name", "remark"),
    [
        (315, "TE011", "only if the cell is not symmetric"),
        (543, "TE111", "not symmetric, TE013"),
        (703, None, "could be TE112 or TE121"),
        (335, None, "7.1% from any resonance"),
        (200, None, "below the cell's resonances"),
        (795, None, "above the solved range"),
    ],
)
def test_only_a_clear_match_is_named(megahertz, name, remark):
    (named,) = sweep.name_dips([sweep.Dip(megahertz * 1e6, 1.0, 1e6)], SOLVED, 800e6)
    assert getattr(named.resonance, "name", None) == name
    assert remark in named.remark


def test_two_dips_do_not_share_a_name():
    dips = [sweep.Dip(f, 1.0, 1e6) for f in (413e6, 419e6)]
    assert [each.resonance for each in sweep.name_dips(dips, SOLVED, 800e6)] == [None, None]


def test_a_sweep_is_resampled_through_its_nulls():
    coarse, fine = np.linspace(1e6, 600e6, 101), np.linspace(2e6, 599e6, 777)
    s11 = sweep.resampled(coarse, echo(coarse, [(60, 1.0)]), fine)
    assert s11 == pytest.approx(echo(fine, [(60, 1.0)]), abs=1e-4)
    assert sweep.resampled([1, 3], [0.2, 0.4], 2) == pytest.approx(0.3)
    with pytest.raises(ValueError, match="onto must be from"):
        sweep.resampled(coarse, 0 * coarse, c * 10)


def behind(series=0, shunt=np.inf, load=50, frequency=FREQUENCY):
    """S11 of a good 1 m cell, with these impedances at its port."""
    s11 = echo(frequency, [(52, 1.0)], load)
    ohms = series + 1 / ((1 - s11) / (50 * (1 + s11)) + 1 / shunt)
    return (ohms - 50) / (ohms + 50)


OMEGA = 2j * np.pi * FREQUENCY


@pytest.mark.parametrize(
    ("s11", "words"),
    [
        (behind(series=1 / (OMEGA * 27e-12)), r"an open joint: about 2[5-9] pF"),
        (behind(series=1 / (OMEGA * 2e-12)), r"an open joint: about 2 pF"),
        (behind(shunt=OMEGA * 20e-9), r"a shorted joint: about (19|20|21) nH"),
        (behind(shunt=0.1), "a short circuit"),
        (behind(load=1e9), "its load is missing"),
        (behind(load=0), "seems to be shorted"),
    ],
)
@pytest.mark.parametrize("first", [0, 8])
def test_a_bad_joint_or_a_missing_load_is_named_before_the_septum(s11, words, first):
    found = str(sweep.find_plateau(FREQUENCY[first:], s11[first:], 0.25, 0.75))
    assert re.search(words, found.partition(". ")[0]), found
    assert "out of proportion" not in found
    assert sweep.bench_fault(FREQUENCY[first:], abs(s11[first:]), 0.25, 0.75, 50)


@pytest.mark.parametrize("first", [0, 10, 30, 100, 300])
@pytest.mark.parametrize("sections", [[(52, 1.0)], [(90, 1.0)], ramp(41, 158, 1.0)])
def test_a_loaded_line_of_the_wrong_impedance_has_no_bad_joint(sections, first):
    s11 = echo(FREQUENCY, sections)
    assert not sweep.bench_fault(FREQUENCY[first:], s11[first:], 0.25, 0.75, 50)
