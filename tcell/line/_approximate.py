"""The closed forms of section 3 of NBSIR 75-829."""

import math

from tcell._base.checks import warn_validity
from tcell._base.constants import C0, EPS0
from tcell.cell import Cell
from tcell.line._tem import require_thin_and_centred

_NARROWEST = math.log(2) / (2 * math.pi)  # w/b, from (3.15)


def approximate_capacitance(cell: Cell, *, edge_interaction: bool = True) -> float:
    """The capacitance for each metre by (3.8) of NBSIR 75-829.

    Parameters
    ----------
    cell
        With a thin, centred septum. A `ValidityWarning` comes for a/b < 1 and for w/b < 0.11.
    edge_interaction
        Whether to subtract ΔC, from (3.9) with (3.13) and k = 1 as the report directs.

    Returns
    -------
    float
        In F/m.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> print(f"{line.approximate_capacitance(cell) * 1e12:.1f} pF/m")
    64.1 pF/m
    """
    require_thin_and_centred(cell)
    a, b, w, g = cell.a, cell.b, cell.w, cell.g
    if a < b:
        warn_validity(f"(3.8) holds for a/b of 1 or more, but a/b is {a / b:.3g}")
    if w / b < _NARROWEST:
        warn_validity(f"(3.8) holds for w/b of {_NARROWEST:.2f} or more, but w/b is {w / b:.3g}")
    # The form (3.11), which cannot overflow.
    relative = 4 * (w / b + 2 / math.pi * math.log(1 + 1 / math.tanh(math.pi * g / (2 * b))))
    if edge_interaction:
        modulus = math.sqrt(-math.expm1(-2 * math.pi * w / b))
        relative -= 2 / math.pi * math.log(8 / ((1 + math.sqrt(modulus)) ** 2 * (1 + modulus)))
    return EPS0 * relative


def approximate_impedance(cell: Cell, *, edge_interaction: bool = True) -> float:
    """The characteristic impedance by (3.16) of NBSIR 75-829.

    The arguments and their range are those of `approximate_capacitance`.

    Returns
    -------
    float
        In ohms.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> print(f"{line.approximate_impedance(cell):.2f} ohm")
    52.01 ohm
    """
    return 1 / (C0 * approximate_capacitance(cell, edge_interaction=edge_interaction))
