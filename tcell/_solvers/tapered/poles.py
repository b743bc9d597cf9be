"""The complex wavenumbers at which a model rings when its port is matched to the lead.

They are the roots of Z(k) = −1, which are those of oscillators that share one damper. See
"Resonances" in docs/taper-method.md.
"""

from math import sqrt

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Floats
from tcell._solvers.tapered.model import Model

# Eigenvalues beyond this many times the band's top act on it as one oscillator would.
_LUMPED_BEYOND = 3


def poles(model: Model) -> tuple[NDArray, NDArray]:
    """The wavenumbers up to just past the model's top, and their mixtures of its eigenvectors."""
    k, port, top = np.sqrt(model.squares), model.at_port, 1.02 * model.top
    if not model.basis.plane.carries_tem:  # then the port is a metal wall
        return k[k < top], np.eye(k.size)[k < top]

    near = min(int(k.searchsorted(_LUMPED_BEYOND * top)), k.size - 1)
    lumped_k, lumped_port = _lumped(k[near:], port[near:])
    natural, coupling = np.append(k[:near], lumped_k), np.append(port[:near], lumped_port)

    # With s = jk, the state (y, w) obeys s y = natural w and s w = −natural y − β (β · w).
    count = natural.size
    system = np.diag(natural, count) - np.diag(natural, -count)
    system[count:, count:] = -np.outer(coupling, coupling)
    rates, states = np.linalg.eig(system)
    # One of each conjugate pair is kept, if it turns faster than it decays.
    wanted = (rates.imag < top) & (rates.imag > np.maximum(-rates.real, 1e-6))
    roots, mixes = -1j * rates[wanted], states[count:, wanted].T

    # The eigenvectors that were lumped each follow the current at the port.
    drive = -1j * (roots * (mixes @ coupling))[:, None]
    far_mixes = drive * port[near:] / model.detuning(roots)[:, near:]
    return roots, np.hstack([mixes[:, :-1], far_mixes])


def _lumped(k: Floats, port: Floats) -> tuple[float, float]:
    """One wavenumber and amplitude at the port that keep the first two terms of Z's series."""
    first, second = (float(port**2 @ k**-power) + 1e-200 for power in (2, 4))
    return sqrt(first / second), first / sqrt(second)
