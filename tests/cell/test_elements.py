"""The shared hp elements, against calculus."""

import numpy as np
import pytest
from scipy.linalg import eigh

from tcell._solvers.elements import Elements, graded

LINE = Elements([-1, -0.3, 0.1, 2], [3, 1, 5])


def test_the_derivative_map_is_exact():
    x, step = np.array([-0.9, -0.31, 0, 0.5, 1.9]), 1e-6
    differences = (LINE.continuous(x + step) - LINE.continuous(x - step)) / (2 * step)
    assert LINE.discontinuous(x) @ LINE.derivative == pytest.approx(differences, abs=1e-8)
    assert LINE.continuous(LINE.knots) == pytest.approx(np.eye(LINE.size)[LINE.hats])


def test_the_matrices_are_the_integrals_of_the_functions():
    x, weights = LINE.quadrature()
    coefficient = np.array([2.0, 0.0, 5.0])
    weights = weights * coefficient[LINE.knots.searchsorted(x) - 1]
    for matrix, values in ((LINE.mass, LINE.continuous(x)), (LINE.stiffness, LINE.slopes(x))):
        assert matrix(coefficient) == pytest.approx((values.T * weights) @ values)
    assert LINE.touching(coefficient == 0).nonzero()[0].tolist() == [3, 4]


def test_graded_elements_resolve_corners_and_waves():
    line = graded([0, 1, 2, np.pi], {1: 1e-3, 2: 1e-2}, wavenumber=20)
    assert (line.lengths > 0).all()
    for corner, finest in ((1, 1e-3), (2, 1e-2)):
        knot = line.knots.tolist().index(corner)
        assert line.lengths[knot - 1 : knot + 1].max() <= finest
    squares = eigh(line.stiffness(), line.mass(), eigvals_only=True)
    assert np.sqrt(squares[1:11]) == pytest.approx(np.arange(1, 11), rel=1e-4)
