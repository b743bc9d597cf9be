"""The whole cell against NGSolve's stored results on the true shape."""

from math import pi

import numpy as np
import pytest

from tcell import line, taper
from tcell._base.constants import C0
from tests.references import whole_cell_ngsolve
from tests.references.whole_cell_ngsolve import CELLS, Shape
from tests.taper.cells import RESULTS, whole_of

each_cell = pytest.mark.parametrize("name", CELLS)


def as_complex(parts):
    return np.array(parts[0]) + 1j * np.array(parts[1])


def walls_by_name(resonance, whole):
    """The symmetry that the name implies."""
    upward = "-" if whole.section.septum_offset else "EM"[resonance.n % 2]
    return "EM"[resonance.m % 2] + upward + "EM"[(resonance.order + (resonance.kind == "TM")) % 2]


def paired(name):
    """Each resonance with the nearest stored pole of its symmetry, and the poles left over."""
    whole, left, pairs = whole_of(name), list(RESULTS[name]["poles"]), []
    for resonance in taper.resonances(whole, CELLS[name][0].top):
        alike = [pole for pole in left if pole[2] == walls_by_name(resonance, whole)]
        pole = min(alike, key=lambda pole: abs(pole[0] - resonance.frequency))
        left.remove(pole)
        pairs.append((resonance, pole))
    return pairs, left


def sweep_errors(name):
    """Of S11 and S21, less what 0.1% in the frequency of each resonance would make."""
    stored, whole = RESULTS[name], whole_of(name)
    f = np.array(stored["frequency"])
    ours = taper.sweep(whole, f, stored["lead_impedance"])
    errors = abs(ours - np.array([as_complex(stored[key]) for key in ("s11", "s21")]))
    for resonance, _ in paired(name)[0]:
        half_width, shift = (
            resonance.frequency / (2 * resonance.quality),
            1e-3 * resonance.frequency,
        )
        distance = np.maximum(abs(f - resonance.frequency) - shift, 0)
        errors -= half_width * shift / (distance**2 + half_width**2 + 1e-30)
    return errors


def field_errors(name):
    """Driven and at a resonance, over the largest field at the points that are compared."""
    stored, whole, top = RESULTS[name], whole_of(name), CELLS[name][0].top
    x, y, z = np.array(stored["points"]).T
    # The reference is driven from the other port.
    driven = np.array(taper.field(whole, top / 2, x, y, -z, stored["lead_impedance"])).T * [
        1,
        1,
        -1,
    ]
    theirs = as_complex(stored["driven_at_half_top"])
    standing = np.array(
        next(r for r in taper.resonances(whole, top) if not r.loaded).field(x, y, z)
    ).T
    expected = np.array(stored["first_resonance"])
    standing *= np.sign((standing * expected).sum())
    return (
        abs(driven - theirs).max() / abs(theirs).max(),
        abs(standing - expected).max() / abs(expected).max(),
    )


@each_cell
def test_the_stored_results_are_of_the_generators_cells(name):
    assert Shape(**RESULTS[name]["shape"]) == CELLS[name][0]
    assert RESULTS[name]["grid"] == CELLS[name][1]._asdict()
    lead = line.impedance(whole_of(name).end_section)
    assert RESULTS[name]["lead_impedance"] == pytest.approx(lead, rel=1e-3)


@each_cell
def test_every_resonance_is_found_once_within_a_thousandth(name):
    pairs, left = paired(name)
    assert len(pairs) >= 4
    assert len({resonance.name for resonance, _ in pairs}) == len(pairs)
    for resonance, (frequency, _, _) in pairs:
        assert resonance.frequency == pytest.approx(frequency, rel=1e-3), resonance.name
    # The rest are the line's own: their energy is gone after one pass along the cell.
    for frequency, quality, _ in left:
        assert quality is not None
        assert quality < 2 * pi * frequency * whole_of(name).length / C0


@each_cell
def test_a_lower_limit_gives_the_start_of_the_same_list(name):
    names, frequencies = zip(*((r.name, r.frequency) for r, _ in paired(name)[0]), strict=True)
    for count in (1, 2):
        found = taper.resonances(whole_of(name), 1.002 * frequencies[count - 1])
        assert tuple(r.name for r in found) == names[:count]


@each_cell
def test_the_ports_load_the_same_resonances_as_much(name):
    for resonance, (_, quality, _) in paired(name)[0]:
        assert resonance.loaded == (quality is not None), resonance.name
        if resonance.loaded:
            # 1/√Q is the coupling, whose error does not shrink as a resonance decouples.
            coupling = pytest.approx(quality**-0.5, rel=0.02, abs=1e-3)
            assert resonance.quality**-0.5 == coupling, resonance.name


@each_cell
def test_the_s_parameters_are_within_their_tolerance(name):
    assert sweep_errors(name).max() < 0.003


@each_cell
def test_the_field_in_mid_chamber_is_within_its_stated_accuracy(name):
    assert max(field_errors(name)) < 0.02


def test_the_generator_still_gives_the_stored_poles():
    pytest.importorskip("ngsolve", reason="NGSolve is an optional extra")
    solver = whole_cell_ngsolve.Solver(*whole_cell_ngsolve.TUNED)
    found = whole_cell_ngsolve.poles(solver, {w: solver.solve(w) for w in solver.classes()})
    expected = [pole[0] for pole in RESULTS["nbs"]["poles"][:8]]
    assert [pole[0] for pole in found] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", [name for name in CELLS if CELLS[name][0].conductivity])
def test_the_walls_absorb_as_much_at_each_resonance_and_from_a_passing_wave(name):
    stored, whole, shape = RESULTS[name], whole_of(name), CELLS[name][0]
    lossy = taper.resonances(whole, shape.top, conductivity=shape.conductivity)
    for ours, (perfect, pole) in zip(lossy, paired(name)[0], strict=True):
        assert (ours.name, ours.loaded) == (perfect.name, perfect.loaded)
        expected = stored["wall_quality"][stored["poles"].index(pole)]
        assert 1 / (1 / ours.quality - 1 / perfect.quality) == pytest.approx(expected, rel=0.03)
    frequency, absorbed = np.transpose(stored["absorbed"])
    s11, s21 = taper.sweep(
        whole, frequency, stored["lead_impedance"], conductivity=shape.conductivity
    )
    assert 1 - abs(s11) ** 2 - abs(s21) ** 2 == pytest.approx(absorbed, rel=0.03)
