"""A basis whose corrections are put in the order of their use to one cell.

See "A tailored basis" in docs/taper-method.md.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.tapered.axial import AxialMesh
from tcell._solvers.tapered.basis import Basis


def tailored(fields: Basis, axial: AxialMesh, solutions: Sequence[Floats], top: float) -> Basis:
    """The same span, with the corrections recombined so that the first few hold the `solutions`.

    Those use every row of `fields`. They are indexed by function of z and unknown.
    """
    terms, count = np.array(solutions), len(fields.ranks)
    scale = 1 + axial.down[:, None] * (fields.plane.section.scale(1) - 1)
    a, h, g = np.split(terms, [fields.transverse, count], axis=-1)
    # These weights make each amplitude's square about its share of the energy.
    curl_sizes = np.linalg.norm(fields.te * fields.plane.wavenumbers, axis=1)[: fields.transverse]
    of_curls = axial.values @ a / scale
    of_gradients = np.concatenate([axial.slopes @ h, top * axial.values @ g])

    mix = np.eye(count)
    for first, amplitudes, weights in (
        (0, of_curls, curl_sizes),
        (fields.transverse, of_gradients, np.ones(count - fields.transverse)),
    ):
        chosen = np.flatnonzero(fields.ranks[first : first + weights.size])
        rows = amplitudes.reshape(-1, weights.size)[:, chosen] * weights[chosen]
        directions = np.linalg.eigh(rows.T @ rows)[1].T[::-1] / weights[chosen]
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        mix[np.ix_(first + chosen, first + chosen)] = directions
    return replace(
        fields, tm=mix @ fields.tm, te=mix @ fields.te, integrals=mix @ fields.integrals @ mix.T
    )
