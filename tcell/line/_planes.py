"""The chain of conformal maps in Appendices A and B of NBSIR 75-829, plane by plane."""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Complexes, require
from tcell.cell import Cell, points_inside
from tcell.line._conformal import ConformalMap
from tcell.line._jacobi import Rectangle
from tcell.line._tem import require_thin_and_centred

_OFF_POLE = 1e-13  # of the half-height: keeps the images of the maps' poles finite


def conformal_planes(cell: Cell, x: ArrayLike, y: ArrayLike) -> dict[str, Complexes]:
    """Where a point of the upper chamber lands in each plane of NBSIR 75-829.

    Parameters
    ----------
    cell
        With a thin, centred septum, and a/b between 0.01 and 100.
    x, y
        In metres from the centre of the box, with y ≥ 0. They broadcast.

    Returns
    -------
    dict
        "t" (A.2), "u" (A.10), "chi" (A.16), "t0" (B.1), "u0" (B.4) and "chi0" (B.5).
        A point that maps to infinity comes back very large.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> edge = line.conformal_planes(cell, x=cell.w, y=0)
    >>> print(f"{edge['u0'].real:.3f}")
    1.000
    """
    require_thin_and_centred(cell)
    x, y = points_inside(cell, x, y)
    require("y", y, y >= 0, "zero or more: the maps cover the upper chamber", "m")
    y = np.where(y < 1e-30 * cell.b, 0.0, y)  # beside a wall its square would underflow
    symmetric = ConformalMap(cell)
    z = x + 1j * np.clip(y, _OFF_POLE * cell.b, (1 - _OFF_POLE) * cell.b)
    t0, chi0 = symmetric.jacobi.sn(z), symmetric.chi(x, y)

    whole = Rectangle(cell.width, cell.b)
    t = whole.sn(z + cell.a) ** 2
    near_edge, far_edge = whole.sn(np.array([cell.g, cell.width - cell.g])).real ** 2
    # Both chains end on a rectangle of one shape; Landen's transformation gives the scale.
    chi = (chi0 + symmetric.half_width) * (1 + symmetric.alpha) / 2
    return {
        "t": t,
        "u": far_edge / t * (t - near_edge) / (far_edge - near_edge),
        "chi": chi,
        "t0": t0,
        "u0": t0 / symmetric.alpha,
        "chi0": chi0,
    }
