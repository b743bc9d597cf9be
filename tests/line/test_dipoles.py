"""Dipoles in the cell, against circuit theory and the textbook values in free space."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tcell import Cell, line
from tcell._base.constants import C0, ETA0, MU0

CELL = Cell(width=0.5, height=0.3, septum_width=0.3605)
PLATES = Cell(width=4, height=0.2, septum_width=3.6)
PLACE = (0.07, 0.09)


def test_a_current_from_septum_to_wall_sees_both_ports_in_parallel():
    resistance = line.dipole_resistance(PLATES, 0, 0.05, length=PLATES.b)
    assert resistance == pytest.approx(line.impedance(PLATES) / 2)


def test_a_loop_drives_both_ports_in_series_through_its_mutual_inductance():
    area, frequency, z0 = 1e-4, 3e7, line.impedance(PLATES)
    mutual = MU0 * area * z0 / (ETA0 * PLATES.b)
    resistance = line.loop_resistance(PLATES, 0, 0.05, area=area, frequency=frequency)
    assert resistance == pytest.approx((2 * np.pi * frequency * mutual) ** 2 / (2 * z0))


def test_the_correction_factor_is_one_ports_share_of_the_free_space_resistance():
    frequency, angle, size = np.array([1e7, 1e8]), 0.4, 0.01
    wavelength = C0 / frequency
    factor = line.correction_factor(CELL, *PLACE, frequency=frequency, angle=angle)
    dipole = line.dipole_resistance(CELL, *PLACE, length=size, angle=angle, ports=1)
    loop = line.loop_resistance(
        CELL, *PLACE, area=np.pi * size**2, frequency=frequency, angle=angle, ports=1
    )
    assert factor == pytest.approx(dipole / (2 * np.pi / 3 * ETA0 * (size / wavelength) ** 2))
    assert factor == pytest.approx(loop / (np.pi / 6 * ETA0 * (2 * np.pi * size / wavelength) ** 4))


def test_the_reports_mean_is_over_a_plane_not_a_sphere():
    def factor(angle):
        return line.correction_factor(CELL, *PLACE, frequency=1e8, angle=angle)

    cosines, weights = np.polynomial.legendre.leggauss(4)
    assert factor(np.arange(8) * np.pi / 4).mean() == pytest.approx(factor(None))
    assert weights @ factor(np.arccos(cosines)) / 2 == pytest.approx(2 / 3 * factor(None))


def test_powers_add_only_when_the_currents_are_in_phase():
    frequency, electric = 1e8, (0, 1e-3, 0)
    area = 1e-3 * C0 / (2 * np.pi * frequency)
    alone = line.dipole_resistance(CELL, 0, 0.07, length=1e-3, ports=1)
    source = {"frequency": frequency, "electric": electric}
    in_phase = line.port_powers(CELL, 0, 0.07, magnetic=(area, 0, 0), **source)
    in_quadrature = line.port_powers(CELL, 0, 0.07, magnetic=(1j * area, 0, 0), **source)
    assert in_phase == pytest.approx((2 * alone, 2 * alone))
    assert in_quadrature == pytest.approx((4 * alone, 0))


@pytest.mark.parametrize("seed", range(5))
def test_both_dipoles_are_recovered_from_their_powers(seed):
    rng = np.random.default_rng(seed)
    turns = Rotation.random(6, rng=rng).as_matrix()
    moments, frequency = rng.normal(size=(2, 3)) * 1e-3, np.array([3e7, 9e7])
    electric, magnetic = ((turns @ moment)[:, None] for moment in moments)
    phase = np.exp(1j * rng.uniform(0, np.pi))
    powers = line.port_powers(
        CELL, *PLACE, frequency=frequency, electric=electric, magnetic=phase * magnetic
    )
    found = line.recover_dipoles(
        CELL, *PLACE, rotations=turns, frequency=frequency, power=np.mean(powers, axis=0)
    )
    for vector, moment in zip(found, moments, strict=True):
        assert vector * np.sign(vector @ moment) == pytest.approx(moment, rel=1e-7)


def test_too_few_readings_are_refused():
    turns = Rotation.random(5, rng=0).as_matrix()
    with pytest.raises(ValueError, match="six independent directions, but they give 5"):
        line.recover_dipoles(CELL, *PLACE, rotations=turns, frequency=[1, 2], power=np.ones((5, 2)))
    with pytest.raises(ValueError, match="different frequencies must be at least 2"):
        line.recover_dipoles(CELL, *PLACE, rotations=turns, frequency=[1, 1], power=np.ones((5, 2)))
