"""An open line by boundary elements: flat panels of uniform charge, in unbounded space.

Points are complex numbers. The error falls as the cube of the number of panels.
"""

from itertools import pairwise

import numpy as np

from tcell._base.constants import ETA0


def _outline(half_width, bottom, top, count):
    ramp = np.linspace(0, 1, count + 1)
    ramp = ramp**4 / (ramp**4 + (1 - ramp) ** 4)
    corners = [-half_width + 1j * bottom, half_width + 1j * bottom]
    if top > bottom:
        corners += [half_width + 1j * top, -half_width + 1j * top, corners[0]]
    sides = [a + (b - a) * (ramp if a.imag == b.imag else ramp[::4]) for a, b in pairwise(corners)]
    return np.array([panel for side in sides for panel in pairwise(side)])


class Panels:
    """`mirror` reflects points in an endless metal plane, which carries no net charge."""

    def __init__(self, cell, count=200, mirror=None):
        t, plate = cell.thickness, cell.plate_width / 2
        low = -t / 2 - cell.lower_height
        sheets = [(cell.septum_width / 2, -t / 2, t / 2), (plate, low - t, low)]
        if cell.upper_height:
            sheets.append((plate, t / 2 + cell.upper_height, 3 * t / 2 + cell.upper_height))
        outlines = [_outline(*sheet, count) for sheet in sheets]
        self.start, self.end = np.concatenate(outlines).T
        middles = (self.start + self.end) / 2
        on_septum = np.arange(middles.size) < len(outlines[0])
        matrix = self._potentials(middles)
        if mirror:
            matrix -= self._potentials(mirror(middles))
        # The last unknown is the potential at infinity, and the last row keeps the line neutral.
        system = np.pad(matrix, (0, 1), constant_values=1)
        system[-1, -1] = 0
        *charges, self.at_infinity = np.linalg.solve(system, np.r_[on_septum, 0])
        self.charges = np.array(charges)
        self.impedance = ETA0 / self.charges[on_septum].sum()

    def _potentials(self, points):
        """The mean over each panel of −ln r / 2π, in a form that is safe for tiny panels."""
        half = (self.end - self.start) / 2
        u = (points[:, None] - self.start - half) / half
        far = abs(u) > 1e3
        v = np.where(far, 2, u)
        near = ((v + 1) * np.log(v + 1) - (v - 1) * np.log(v - 1)).real / 2 - 1
        u = np.where(far, u, 1)
        return -(np.where(far, np.log(abs(u)) - (u**-2).real / 6, near) + np.log(abs(half))) / (
            2 * np.pi
        )

    def potential(self, x, y):
        return self._potentials(np.ravel(x + 1j * y)) @ self.charges + self.at_infinity

    def field(self, x, y):
        half = (self.end - self.start) / 2
        reach = np.ravel(x + 1j * y)[:, None] - self.start - half
        conjugate = np.arctanh(half / reach) / half @ self.charges / (2 * np.pi)
        return np.array([conjugate.real, -conjugate.imag])
