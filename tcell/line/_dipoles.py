"""Small dipoles that radiate into the TEM mode: sections 4 and 5 of NBSIR 75-829.

Both ports are matched and no other mode propagates. Currents and moments are RMS. In an open
cell only the power that enters the TEM mode is counted. Slabs are refused.
"""

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import (
    Floats,
    finite,
    finite_or_complex,
    non_negative,
    one_of,
    positive,
    require,
    require_broadcast,
    single,
    within_floats,
)
from tcell._base.constants import C0, ETA0
from tcell.cell import Cell, OpenCell, require_air, require_closed
from tcell.line._tem import field, impedance


def _wavenumber(frequency: ArrayLike) -> Floats:
    return 2 * np.pi / C0 * positive("frequency", frequency, "Hz")


def dipole_resistance(
    cell: Cell | OpenCell,
    x: ArrayLike,
    y: ArrayLike,
    *,
    length: ArrayLike,
    angle: ArrayLike = 0.0,
    ports: int = 2,
) -> Floats:
    """The radiation resistance of a short electric dipole.

    Parameters
    ----------
    cell
        Without slabs. In an open cell, only the power that enters the TEM mode is counted.
    x, y
        The dipole's place, as in `field`. They broadcast with `length` and `angle`.
    length
        Its effective length in metres.
    angle
        Between it and the electric field, in radians.
    ports
        2 counts the power towards both ports. 1 counts one only, as the report's (4.8) does.

    Returns
    -------
    array
        In ohms.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> print(f"{line.dipole_resistance(cell, 0, 0.075, length=0.02):.2f} ohm")
    0.46 ohm
    """
    require_broadcast(x=x, y=y, length=length, angle=angle)
    return _per_square_metre(cell, x, y, angle, ports) * positive("length", length, "m") ** 2


def _per_square_metre(
    cell: Cell | OpenCell, x: ArrayLike, y: ArrayLike, angle: ArrayLike, ports: int
) -> Floats:
    """A dipole's radiation resistance over the square of its effective length."""
    require_air(cell, "a radiation resistance")
    one_of("ports", ports, (1, 2))
    along_field = np.cos(finite("angle", angle, "rad")) * np.hypot(*field(cell, x, y))
    return ports * impedance(cell) * (along_field / 2) ** 2


def loop_resistance(
    cell: Cell | OpenCell,
    x: ArrayLike,
    y: ArrayLike,
    *,
    area: ArrayLike,
    frequency: ArrayLike,
    angle: ArrayLike = 0.0,
    ports: int = 2,
) -> Floats:
    """The radiation resistance of a small loop.

    Parameters
    ----------
    cell, x, y
        As in `dipole_resistance`.
    area, frequency
        In m² and in Hz. They broadcast with x, y and `angle`.
    angle
        Between the loop's axis and the magnetic field, in radians.
    ports
        2 counts the power towards both ports. 1 counts one only, as the report's (4.9) does.

    Returns
    -------
    array
        In ohms.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> print(f"{line.loop_resistance(cell, 0, 0.075, area=4e-3, frequency=100e6):.3f} ohm")
    0.081 ohm
    """
    require_broadcast(x=x, y=y, area=area, frequency=frequency, angle=angle)
    resistance = _per_square_metre(cell, x, y, angle, ports)
    with within_floats("area", "frequency"):
        return resistance * (_wavenumber(frequency) * positive("area", area, "m²")) ** 2


def q0(cell: Cell, x: ArrayLike, y: ArrayLike) -> Floats:
    """Q0 of (4.21): the correction factor at k0·b = 1, averaged over directions across z.

    The cell is closed and without slabs, and x and y are as in `field`.

    Returns
    -------
    array
        A pure number for each point.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> print(f"{line.q0(cell, 0, 0.075):.3f}")
    0.325
    """
    require_closed(cell, "the correction factor")
    return 0.75 * np.pi * impedance(cell) / ETA0 * (cell.b * np.hypot(*field(cell, x, y))) ** 2


def correction_factor(
    cell: Cell, x: ArrayLike, y: ArrayLike, *, frequency: ArrayLike, angle: ArrayLike | None = None
) -> Floats:
    """The power towards one port, over the power that the same dipole radiates in free space.

    Parameters
    ----------
    cell, x, y
        As in `q0`.
    frequency
        In Hz. It broadcasts with x, y and `angle`.
    angle
        Between the dipole and its field, in radians.

    Returns
    -------
    array
        With an angle this is Q_e (4.12), and Q_m (4.13) too. Without, it is their mean (4.20).

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> print(f"{line.correction_factor(cell, 0, 0.075, frequency=100e6):.2f}")
    3.29
    """
    require_broadcast(x=x, y=y, frequency=frequency, angle=angle)
    alignment = 1 if angle is None else 2 * np.cos(finite("angle", angle, "rad")) ** 2
    at_unity = alignment * q0(cell, x, y)
    with within_floats("frequency"):
        return at_unity * (_wavenumber(frequency) * cell.b) ** -2


def _couplings(cell: Cell | OpenCell, x: float, y: float) -> tuple[Floats, Floats]:
    """Vectors whose products with the moments p and k·m are the waves' amplitudes in √W."""
    require_air(cell, "a dipole's coupling")
    ex, ey = field(cell, single("x", finite("x", x)), single("y", finite("y", y)))
    require(
        "x", x, np.isfinite([ex, ey]), "off the septum's edge, where the field is infinite", "m"
    )
    scale = np.sqrt(impedance(cell)) / 2
    return scale * np.array([ex, ey, 0]), scale * np.array([-ey, ex, 0])


def port_powers(
    cell: Cell | OpenCell,
    x: float,
    y: float,
    *,
    frequency: ArrayLike,
    electric: ArrayLike = (0, 0, 0),
    magnetic: ArrayLike = (0, 0, 0),
) -> tuple[Floats, Floats]:
    """The power that reaches each port from a pair of dipoles at (x, y), which is one point.

    Parameters
    ----------
    electric, magnetic
        RMS moments, current times length in A·m and current times area in A·m², with the x, y and
        z components on the last axis. They may be complex; the other axes broadcast with
        `frequency`. When the two currents are in phase, each power is the report's (5.1).

    Returns
    -------
    forward, backward : arrays
        In watts, towards +z and towards −z.

    Examples
    --------
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> powers = line.port_powers(cell, 0, 0.075, frequency=100e6, electric=(0, 1e-3, 0))
    >>> print(*(f"{1e3 * watts:.2f} mW" for watts in powers))
    0.58 mW 0.58 mW
    """
    given = {"electric": electric, "magnetic": magnetic}
    moments = {name: finite_or_complex(name, moment) for name, moment in given.items()}
    for name, moment in moments.items():
        if moment.shape[-1:] != (3,):
            raise ValueError(f"{name} must have three components, but its shape is {moment.shape}")
    require_broadcast(frequency=frequency, **{name: m[..., 0] for name, m in moments.items()})
    to_electric, to_magnetic = _couplings(cell, x, y)
    with within_floats("electric", "magnetic", "frequency"):
        even = moments["electric"] @ to_electric
        odd = 1j * _wavenumber(frequency) * (moments["magnetic"] @ to_magnetic)
        return np.abs(even + odd) ** 2, np.abs(even - odd) ** 2


def recover_dipoles(
    cell: Cell | OpenCell,
    x: float,
    y: float,
    *,
    rotations: ArrayLike,
    frequency: ArrayLike,
    power: ArrayLike,
) -> tuple[Floats, Floats]:
    """A source's electric (A·m) and magnetic (A·m²) RMS moments from the powers that it radiates.

    (5.1) is fitted over frequency to split each orientation's power in two. Each part is quadratic
    in its moment, so six orientations fix both vectors, up to their signs. The moments must be
    linearly polarised and the same at all frequencies.

    Parameters
    ----------
    rotations
        Matrices, of shape (n, 3, 3), that turn the source's own axes into the cell's.
    frequency
        At least two different frequencies in Hz.
    power
        Watts at one port, with a row for each rotation and a column for each frequency. Use the
        mean of the two ports unless the currents are known to be in phase.

    Returns
    -------
    electric, magnetic : arrays
        The x, y and z components along the source's own axes. The largest of each is positive.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.spatial.transform import Rotation
    >>> from tcell import Cell, line
    >>> cell = Cell(width=0.5, height=0.3, septum_width=0.3605)
    >>> turns = Rotation.from_rotvec(np.random.default_rng(1).normal(size=(6, 3))).as_matrix()
    >>> p, m, hertz = [1e-3, 2e-3, 3e-3], [4e-4, 1e-4, 2e-4], [50e6, 150e6]
    >>> watts = [
    ...     line.port_powers(cell, 0, 0.075, frequency=hertz, electric=t @ p, magnetic=t @ m)[0]
    ...     for t in turns
    ... ]
    >>> found = line.recover_dipoles(cell, 0, 0.075, rotations=turns, frequency=hertz, power=watts)
    >>> [moment.round(6).tolist() for moment in found]
    [[0.001, 0.002, 0.003], [0.0004, 0.0001, 0.0002]]
    """
    turns, watts = finite("rotations", rotations), non_negative("power", power, "W")
    k = np.ravel(_wavenumber(frequency))
    name = "in frequency, the number of different frequencies"
    require(name, len(set(k)), len(set(k)) > 1, "at least 2")
    if turns.shape[1:] != (3, 3) or watts.shape != (len(turns), len(k)):
        raise ValueError(
            f"rotations must have the shape (n, 3, 3) and power (n, {len(k)}), "
            f"but they have {turns.shape} and {watts.shape}"
        )
    to_electric, to_magnetic = _couplings(cell, x, y)
    with within_floats("rotations", "frequency", "power"):
        growth = (k / k.max()) ** 2
        parts = np.reshape([_split(growth, row) for row in watts], (-1, 2))
        return (
            _moment(to_electric @ turns, parts[:, 0]),
            _moment(to_magnetic @ turns, parts[:, 1]) / k.max(),
        )


def _split(growth: Floats, watts: Floats) -> Floats:
    """The constant and the growing part, by least squares on relative errors."""
    weight = 1 / watts if watts.all() else np.ones_like(watts)
    terms = np.column_stack([weight, weight * growth])
    return np.asarray(np.linalg.lstsq(terms, weight * watts)[0], dtype=float)


def _moment(couplings: Floats, watts: Floats) -> Floats:
    """The vector v, with its largest component positive, for which (coupling · v)² = watts."""
    products = (couplings[:, :, None] * couplings[:, None, :]).reshape(-1, 9)
    tensor, _, rank, _ = np.linalg.lstsq(products, watts, rcond=1e-10)
    if rank < 6:
        raise ValueError(
            "rotations must show the source to each field from six independent directions, "
            f"but they give {rank}"
        )
    squares, directions = np.linalg.eigh(tensor.reshape(3, 3))
    direction = directions[:, -1]
    return np.sqrt(max(squares[-1], 0)) * direction * np.sign(max(direction, key=abs))
