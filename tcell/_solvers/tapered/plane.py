"""Edge elements on one cross-section, in the basis of the empty box's discrete modes.

In that basis every operator of the empty box is diagonal, and the septum is a few constraints. A
field is two rows of amplitudes: of the box's TM modes, which are gradients, and of its TE modes,
which carry the curl. Either of two families of fields that respect the septum has coordinates in
which its stiffness is the identity:

- the gradient of a potential that is zero on all metal, given by its TM amplitudes;
- a field that is orthogonal to those and to the TEM field, given by the amplitudes of its curl.
"""

from typing import NamedTuple

import numpy as np

from tcell._base.checks import Floats
from tcell._solvers.tapered.axis import Section
from tcell._solvers.tapered.krylov import krylov, ritz


class Samples(NamedTuple):
    """Fields at the Gauss points times the root of the weight, indexed by field, x and y."""

    x: Floats
    y: Floats
    curl: Floats
    potential: Floats


class Plane:
    """The section a fraction `down` a taper, magnified to unit width.

    `walls` is "E" or "M" for an electric or magnetic wall at x = 0, then the same for y = 0, or
    "-" if the septum is offset.
    """

    def __init__(self, section: Section, walls: str, down: float) -> None:
        self.walls, self.copies = walls, 2 if walls[1] == "-" else 4  # to fill the section
        self.section, self.down, scale = section, down, section.scale(down)
        across, upward = section.across, section.upward
        u = self.u = across.waves(down, scale, walls[0] == "E")
        v = self.v = upward.waves(down, scale, walls[1] != "M")
        kx, ky = u.wavenumbers[:, None], v.wavenumbers[None, :]
        self.shape = (kx.size, ky.size)
        self.wavenumbers = np.hypot(kx, ky).ravel()
        self._inverse = 1 / np.where(self.wavenumbers > 0, self.wavenumbers, np.inf)
        self._cos, self._sin = ((k * self._inverse.reshape(self.shape)).ravel() for k in (kx, ky))
        self._is_tm = (kx * ky > 0).ravel()

        # The tangential field is zero on the septum if it is zero along a tree of its edges, and
        # has no curl inside. Edges on an electric wall are zero already.
        wide, high = slice(across.last), slice(upward.first, upward.last)
        row = v.sine_terms[upward.first : upward.first + (walls[1] != "E")]
        along = _products(u.cosine_terms[wide], row)
        up = _products(u.sine_terms[int(walls[0] == "E") : across.last + 1], v.cosine_terms[high])
        tree_tm = np.vstack([along * self._cos, up * self._sin])
        tree_te = np.vstack([-along * self._sin, up * self._cos])
        self.carries_tem = walls[0] == "M" and walls[1] != "E"
        volts = _products(u.sine_terms[: int(self.carries_tem)], row) * self._inverse
        held, triangle = np.linalg.qr(np.vstack([tree_tm, volts]).T)
        self._held, count = held.T, len(tree_tm)
        self._lift = -np.linalg.solve(triangle[:count, :count].T, tree_te) * self._inverse
        inside = _products(u.cosine_terms[wide], v.cosine_terms[high]) * (self._inverse > 0)
        self._inside = np.linalg.qr(inside.T)[0].T
        # What is left is the TEM field, of unit norm, with the septum at `voltage`.
        signed = np.diag(triangle)[count:]
        self.tem = -np.sign(signed)[:, None] * self._held[count:]
        self.voltage = float(abs(signed).sum())

    def gradients(self, tm: Floats) -> Floats:
        """The part of TM amplitudes that is the gradient of a potential which is zero on metal."""
        return (tm - tm @ self._held.T @ self._held) * self._is_tm

    def curls(self, curl: Floats) -> Floats:
        """The part of a curl's amplitudes that lies outside the septum."""
        return (curl - curl @ self._inside.T @ self._inside) * (self._inverse > 0)

    def from_curls(self, curl: Floats) -> tuple[Floats, Floats]:
        """TM and TE amplitudes of the fields of least norm that have these curls."""
        return curl @ self._lift.T @ self._held[: len(self._lift)], curl * self._inverse

    def curl_loads(self, tm: Floats, te: Floats) -> Floats:
        """The transpose of `from_curls`."""
        return tm @ self._held[: len(self._lift)].T @ self._lift + te * self._inverse

    def modes(self, kind: str, below: float) -> tuple[Floats, Floats]:
        """Cutoffs under `below`, and curls of those TE modes or gradients of those TM modes.

        The lowest TE mode is always among them.
        """

        def weigh(rows: Floats) -> Floats:
            if kind == "TE":
                return self.curls(self.curl_loads(*self.from_curls(rows)))
            return self.gradients(rows * self._inverse**2)

        exists = self._inverse > 0 if kind == "TE" else self._is_tm
        empty = np.where(exists, self.wavenumbers, np.inf)
        least, expected = int(kind == "TE"), np.count_nonzero(empty < below)
        if not least + expected:  # a septum only raises the cutoff of a TM mode
            return np.empty(0), np.empty((0, empty.size))
        loads = np.zeros((expected + 3, empty.size))
        loads[np.arange(len(loads)), empty.argsort()[: len(loads)]] = 1
        squares, rows = ritz(*krylov(lambda rows: rows, weigh, weigh(loads), steps=3))
        count = max(squares.searchsorted(below**2), least)
        return np.sqrt(squares[:count]), rows[:count]

    def components(self, tm: Floats, te: Floats) -> Samples:
        """Amplitudes of the products of sines and cosines, in place of samples."""
        x, y = tm * self._cos - te * self._sin, tm * self._sin + te * self._cos
        parts = x, y, te * self.wavenumbers, tm * self._inverse
        return Samples(*(part.reshape(-1, *self.shape) for part in parts))

    def sample(self, tm: Floats, te: Floats) -> Samples:
        u, v, parts = self.u, self.v, self.components(tm, te)
        return Samples(
            u.cosines @ parts.x @ v.sines.T,
            u.sines @ parts.y @ v.cosines.T,
            u.cosines @ parts.curl @ v.cosines.T,
            u.sines @ parts.potential @ v.sines.T,
        )

    def analyse(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """TM and TE amplitudes of sampled fields."""
        x = (self.u.cosines.T @ x @ self.v.sines).reshape(len(x), -1)
        y = (self.u.sines.T @ y @ self.v.cosines).reshape(len(y), -1)
        return x * self._cos + y * self._sin, y * self._cos - x * self._sin

    def carried(self, other: "Plane", tm: Floats, te: Floats) -> tuple[Floats, Floats]:
        """Another plane's fields, brought to the centre's with their line integrals kept."""
        axes = self.section.across, self.section.upward
        p, q = (axis.stretch(other.down)[axis.strips] for axis in axes)
        skew, samples = np.sqrt(p[:, None] / q), other.sample(tm, te)
        return self.analyse(samples.x * skew, samples.y / skew)

    def analyse_curl(self, curl: Floats) -> Floats:
        return (self.u.cosines.T @ curl @ self.v.cosines).reshape(len(curl), -1)

    def analyse_charge(self, charge: Floats) -> Floats:
        """TM amplitudes of the field of a sampled charge density, in the empty box."""
        return (self.u.sines.T @ charge @ self.v.sines).reshape(len(charge), -1) * self._inverse


def _products(across: Floats, upward: Floats) -> Floats:
    """The Kronecker product."""
    shape = (len(across) * len(upward), across.shape[1] * upward.shape[1])
    return (across[:, None, :, None] * upward[None, :, None, :]).reshape(shape)
