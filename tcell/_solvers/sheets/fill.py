"""The matrices of the integral equation, Z(k) = E - k² (M + D(k)).

See "Filling the matrices" in docs/sheet-method.md. E and M come from the static kernel 1/R, between
charges and between currents. D is the effect of the delay, whose kernel is smooth.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial.distance import cdist

from tcell._base.checks import Floats
from tcell._solvers.sheets import near
from tcell._solvers.sheets.delay import leading_parts, sample_wavenumbers
from tcell._solvers.sheets.joins import check_joined, spans, unknowns
from tcell._solvers.sheets.patch import Patch, Singles, side_lengths
from tcell._solvers.sheets.shape import ELECTRIC, Shape

# The walls on x = 0, y = 0 and z = 0, each MAGNETIC or ELECTRIC, or 0 if there is none.
Walls = tuple[int, int, int]

# A patch's degree grows by these for each radian of its length, and for each factor e by which it
# is longer than its shortest side. Both are empirical; refinement checks the outcome.
_PER_RADIAN, _PER_SLENDERNESS = 0.85, 0.25
# The least number of points for the delay along a side, and the number for each radian of it.
_COARSE, _COARSE_PER_RADIAN = 1.5, 0.6


class Grids(NamedTuple):
    """For each sheet and each of its directions: the order, and the points for the delay.

    `residual` is the relative error that may be left in the currents. Each direction has `spare`
    more Gauss points than its order.
    """

    orders: tuple[tuple[int, int], ...]
    coarse: tuple[tuple[int, int], ...]
    residual: float
    spare: int = 2


def grids(shape: Shape, top: float, level: int, for_field: bool = False) -> Grids:
    """For wavenumbers up to `top`. Each level adds one to every order."""
    sides = np.array([side_lengths(quad) for quad in shape.quads])
    lengths, shortest = sides.max(axis=2), np.where(sides > 0, sides, np.inf).min(axis=(1, 2))
    needs = _PER_RADIAN * top * lengths + _PER_SLENDERNESS * np.log(lengths / shortest[:, None])
    orders = level + np.ceil(np.maximum(needs, shape.needs))
    coarse = np.ceil(_COARSE + 0.25 * level + (_COARSE_PER_RADIAN + 0.05 * level) * top * lengths)
    whole_orders, counts = (
        tuple(map(tuple, each.astype(int).tolist())) for each in (orders, coarse)
    )
    # A mode that the ports hardly drive still shows in the field, and a closed cell's resonances
    # are so sharp that the least shift of one shows in S. A longer cell has more modes.
    residual = min(0.02, 0.15 / top) / max(level - 1, 1)
    if for_field or shape.is_closed:
        residual = 0.002
    return Grids(whole_orders, counts, residual)


def mirrors(shape: Shape) -> Floats:
    """The factors on x, y and z that make each image of the given part; the first is itself."""
    return np.array(list(product((1, -1), (1, -1) if shape.floor else (1,), (1, -1))), float)


def image_signs(shape: Shape, walls: Walls) -> Singles:
    """Of Jx, Jy, Jz and div J in each image."""
    factors = mirrors(shape)
    charge = np.where(factors < 0, walls, 1).prod(axis=1)
    return np.vstack([factors.T * charge, charge]).astype(np.float32)


class Equation(NamedTuple):
    """One symmetry's equation, in unknowns of which the first `loops` have no charge.

    `electric` is E between the others alone. D is `moments` g `moments`ᵀ, summed over Jx, Jy, Jz
    and div J. At each sample, g's real and imaginary parts are `mixtures` of the kernels in
    `delay`. `is_finest` marks the unknowns that would be missing if every order were one less.
    """

    join: sparse.csr_array
    loops: int
    electric: Floats
    magnetic: Floats
    moments: Singles  # [unknown, component and coarse point]
    delay: Singles  # [component, leading part, coarse point, coarse point]
    mixtures: Singles  # [component, sample and part, leading part]
    drive: Floats
    is_finest: NDArray[np.bool_]

    def coarser(self) -> "Equation":
        kept = np.flatnonzero(~self.is_finest)
        stars = kept[kept >= self.loops] - self.loops
        return self._replace(
            join=self.join[:, kept],
            loops=kept.size - stars.size,
            electric=self.electric[stars][:, stars],
            magnetic=self.magnetic[kept][:, kept],
            moments=self.moments[kept],
            drive=self.drive[kept],
            is_finest=self.is_finest[kept],
        )


class Kernels:
    """What all symmetries of one shape share: its patches, and the kernels to each image."""

    def __init__(self, shape: Shape, top: float, sizes: Grids) -> None:
        check_joined(shape)
        self.shape, self.top, self.residual = shape, top, sizes.residual
        self.samples = sample_wavenumbers(top)
        self._parts, mixtures = leading_parts(self.samples)
        for_charge = -mixtures / self.samples.repeat(2)[:, None] ** 2
        self._mixtures = np.array([mixtures, mixtures, mixtures, for_charge], np.float32)
        pairs = zip(shape.quads, sizes.orders, strict=True)
        self.patches = [Patch(quad, orders, sizes.spare) for quad, orders in pairs]
        self._points = spans([len(patch.points) for patch in self.patches])
        self._functions = spans([patch.size for patch in self.patches])
        self._static = self._static_kernels()

        points, moments, own = zip(*map(Patch.coarse, self.patches, sizes.coarse), strict=True)
        rows = spans([len(each) for each in points])
        self._moments = np.zeros((self._functions[-1].stop, 4, rows[-1].stop), np.float32)
        for moment, here, functions in zip(moments, rows, self._functions, strict=True):
            self._moments[functions, :, here] = moment.transpose(2, 0, 1)
        self._distances = self._to_images(np.vstack(points))
        # A point is its own image if its sheet lies in a plane of symmetry.
        self._own = np.hstack(own) * (self._distances.diagonal(axis1=1, axis2=2) < 1e-9)

    def _to_images(self, points: Floats) -> Singles:
        factors = mirrors(self.shape)
        distances = np.empty((len(factors), len(points), len(points)), np.float32)
        for image, each in zip(distances, factors, strict=True):
            image[:] = cdist(points, points * each)
        return np.maximum(distances, 1e-12, out=distances)

    def _static_kernels(self) -> Singles:
        """1/R as [image, point, point], with what stands for it where two points are near.

        Of two patches the smaller is the target, for the other's field is smooth on it.
        """
        points, factors = np.vstack([patch.points for patch in self.patches]), mirrors(self.shape)
        kernels = self._to_images(points)
        np.reciprocal(kernels, out=kernels)
        targets = np.zeros(len(points), bool)
        ranked = zip(self.patches, self._points, strict=True)
        for source, there in sorted(ranked, key=lambda pair: pair[0].lengths.sum()):
            targets[there] = True  # so are the points of every smaller patch by now
            is_near = kernels[:, there].max(axis=1) * near.reach(source) > 1
            image, here = np.nonzero(is_near & targets)
            exact = near.potentials(source, points[here] * factors[image])[0]
            # The kernel is symmetric. Within one patch both ways are known, and are averaged.
            kernels[image, here, there] = exact
            own = kernels[:, there, there].copy()
            kernels[image, there, here] = exact
            kernels[:, there, there] = (own + own.swapaxes(1, 2)) / 2
        return kernels

    def equation(self, walls: Walls) -> Equation:
        signs = image_signs(self.shape, walls)
        metal = [axis for axis, wall in enumerate(walls) if wall == ELECTRIC]
        join, loops = unknowns(self.patches, metal)
        magnetic, electric = self._tested(np.tensordot(signs, self._static, 1))
        gather, stars = join.T.tocsr(), join[:, loops:].T.tocsr()
        moments = gather.astype(np.float32) @ self._moments.reshape(len(magnetic), -1)
        moments.reshape(len(moments), 4, -1)[:loops, 3] = 0  # not merely as small as rounding
        feed = self.patches[0]
        return Equation(
            join,
            loops,
            electric=stars @ (stars @ electric).T,
            magnetic=gather @ (gather @ magnetic).T,
            moments=moments,
            delay=self._delay(signs),
            mixtures=self._mixtures,
            drive=gather[:, : feed.size] @ feed.drive(),
            is_finest=abs(gather) @ np.hstack([p.functions.is_finest for p in self.patches]) > 0,
        )

    def _tested(self, kernels: Singles) -> tuple[Singles, Singles]:
        """M and E between the patches' own functions."""
        parts = list(zip(self.patches, self._points, self._functions, strict=True))
        magnetic, electric = np.empty((2, *[self._functions[-1].stop] * 2), np.float32)
        for n, (patch, points, rows) in enumerate(parts):
            fields = patch.sources.swapaxes(1, 2) @ kernels[:, points, points.start :]
            for other, there, columns in parts[n:]:
                block = fields[..., there.start - points.start : there.stop - points.start]
                x, y, z, charge = block @ other.sources
                for matrix, part in ((magnetic, x + y + z), (electric, charge)):
                    matrix[rows, columns], matrix[columns, rows] = part, part.T
        return magnetic, electric

    def _delay(self, signs: Singles) -> Singles:
        """The delay kernel's leading parts, with the images summed with their `signs`."""
        distances = self._distances.reshape(len(signs.T), -1)
        inverse, buffer = 1 / distances, np.empty_like(distances)
        delay = np.empty((4, len(self._parts), distances.shape[1]), np.float32)
        for n, part in enumerate(self._parts):
            part.times_distance(distances, buffer)
            np.matmul(signs, np.multiply(buffer, inverse, out=buffer), out=delay[:, n])
            if part.is_real:  # on the diagonal, it is -k²/2 times a point's own distance
                delay[:, n, :: self._own.shape[1] + 1] -= part.k**2 / 2 * signs @ self._own
        return delay.reshape(4, -1, *self._distances.shape[1:])
