"""The kernel of the delay, (exp(-jkR) - 1)/R, at every sample wavenumber from a few of its parts.

See "All frequencies at once" in docs/sheet-method.md. No two points are over R = 2 apart.
"""

from math import ceil, pi
from typing import NamedTuple

import numpy as np
from scipy import linalg

from tcell._base.checks import Floats
from tcell._solvers.sheets.patch import Singles

_NEGLIGIBLE = 1e-6  # of a part's largest value, and near what single precision holds


def sample_wavenumbers(top: float) -> Floats:
    """Chebyshev's nodes between -top and top, of which only the positive half is needed.

    There is about one node for each radian of delay.
    """
    count = ceil(top + 3.5)
    return top * np.cos((np.arange(count) + 0.5) * pi / (2 * count))


class Part(NamedTuple):
    """The real or the imaginary part of the kernel at one wavenumber."""

    k: float
    is_real: bool

    def times_distance(self, distances: Singles | Floats, out: Singles | Floats) -> None:
        """Put R times the part into `out`. The arrays are large, so no other is made."""
        if self.is_real:  # -2 sin²(kR/2), which keeps its digits where kR is small
            np.sin(np.multiply(distances, self.k / 2, out=out), out=out)
            out *= out
            out *= -2
        else:
            np.sin(np.multiply(distances, -self.k, out=out), out=out)


def leading_parts(samples: Floats) -> tuple[list[Part], Floats]:
    """About half of the samples' parts, and the mixtures of them that give all.

    Each sample has two rows of mixtures: for its real part, and then its imaginary part.
    """
    parts = [Part(k, is_real) for k in samples.tolist() for is_real in (True, False)]
    distances = np.linspace(0, 2, 4 * len(parts))[1:]
    table = np.empty((len(parts), distances.size))
    for part, row in zip(parts, table, strict=True):
        part.times_distance(distances, row)
    table /= distances
    # Pivoting takes next the part that those before it give worst.
    triangle, order = linalg.qr(table.T / abs(table).max(axis=1), mode="r", pivoting=True)
    sizes = abs(triangle.diagonal())
    leading = order[sizes > _NEGLIGIBLE * sizes[0]]
    mixtures = np.linalg.lstsq(table[leading].T, table.T, rcond=None)[0].T
    return [parts[n] for n in leading], mixtures
