"""Chapter III: the probe as a loaded scatterer, by the moment method."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import hankel, toeplitz
from scipy.special import ellipkm1, roots_legendre

from tcell._base.checks import (
    Complexes,
    Floats,
    checked_frequency,
    non_negative,
    one_of,
    positive,
    require,
    require_broadcast,
    single,
    warn_validity,
    whole_number,
)
from tcell._base.constants import C0, EPS0, ETA0
from tcell.charge import _cylinder
from tcell.charge._thesis import FREQUENCY, PROBE_RADIUS

_TOLERANCE = 3e-5
_SEGMENTS = (32, 64, 128, 256, 512, 1024)
_MOST_FACTORS = 10_000
_MOST_PROBES = 2000
_NODES, _WEIGHTS = roots_legendre(8)


def calibration_factor(
    *,
    height: ArrayLike,
    radius_1: ArrayLike,
    radius_2: ArrayLike,
    host: str = "plane",
    probe_radius: ArrayLike = PROBE_RADIUS,
    frequency: ArrayLike = FREQUENCY,
    load: float = 50.0,
) -> Floats:
    """N1/N2 of (3.22): the probe's reading on wire 1 over that on wire 2, at equal surface charge.

    The segments are halved, and the result extrapolated, until it is good to 1e-4.

    Parameters
    ----------
    height
        Height of the probe above the wire, the thesis's H/2, in metres.
    radius_1, radius_2
        Radii of the two wires, in metres.
    host
        "plane" is the thesis's model: a 1/ρ field, but the image of a flat conductor.
        "cylinder" uses the quasi-static Green's function of the wire instead.
    probe_radius
        In metres. The default is the thesis's 0.00225 inch.
    frequency
        In hertz.
    load
        Resistance at the foot of the probe, in ohms. It cancels when the host is a plane.

    Returns
    -------
    float or ndarray
        The magnitude of N1/N2. Lengths and frequencies broadcast, to at most 10,000 cases and
        2,000 different probes. A probe that is tall beside its wire counts for up to 16, and on a
        cylinder each probe counts once for each wire.

    Examples
    --------
    >>> from tcell import charge
    >>> factor = charge.calibration_factor(height=2.5e-3, radius_1=8e-3, radius_2=3e-3)
    >>> print(f"{factor:.3f}")
    1.138
    """
    resistance = _checked_load(load)
    cases = np.broadcast(
        *_checked_probe(host, height, probe_radius, frequency, radius_1=radius_1, radius_2=radius_2)
    )
    if cases.size > _MOST_FACTORS:
        raise ValueError(
            f"height, the radii and frequency must give at most {_MOST_FACTORS:,} cases, "
            f"but they give {cases.size:,}"
        )
    # Sorted, the cases that share a probe follow one another and find its solution cached.
    distinct, index = np.unique(np.reshape(list(cases), (-1, 5)), axis=0, return_inverse=True)
    _refuse_too_much_work(host, distinct)
    factors = np.array([_converged_factor(host, resistance, *case) for case in distinct])
    return factors[index].reshape(cases.shape)[()]


def probe_current(
    *,
    height: float,
    radius: float,
    segments: int = 128,
    host: str = "plane",
    probe_radius: float = PROBE_RADIUS,
    frequency: float = FREQUENCY,
    load: float = 50.0,
) -> tuple[Floats, Complexes]:
    """The solution of (3.18) for a surface charge of 1 C/m² on a wire of the given `radius`.

    `segments` is the thesis's M, the number of steps Δ from foot to tip; the error falls as 1/M.
    The other arguments are those of `calibration_factor`, as single numbers.

    Returns
    -------
    zeta
        The M + 1 heights at which the pulses are centred, in metres.
    current
        In amperes, away from the wire; peak if the charge is. The first is the N of (3.19).

    Examples
    --------
    >>> from tcell import charge
    >>> zeta, current = charge.probe_current(height=2.5e-3, radius=8e-3, segments=4)
    >>> abs(current / current[0]).round(2)
    array([1.  , 0.94, 0.77, 0.48, 0.  ])
    """
    resistance = _checked_load(load)
    count = whole_number("segments", segments, 1, _SEGMENTS[-1])
    checked = _checked_probe(host, height, probe_radius, frequency, radius=radius)
    names = ("height", "probe_radius", "frequency", "radius")
    h, thickness, f, a = map(single, names, checked)
    matrix = _impedance_matrix(h, thickness, f, a if host == "cylinder" else None, count)
    matrix[0, 0] += 2 * resistance
    current = np.linalg.solve(matrix, _voltages(h, a, count))
    return np.linspace(0, h, count + 1), np.append(current, 0)


def _checked_load(load: float) -> float:
    resistance = single("load", non_negative("load", load, "Ω"))
    require("load", resistance, resistance <= 1e30, "at most 1e30 Ω", "Ω")
    return resistance


def _checked_probe(
    host: str, height: ArrayLike, probe_radius: ArrayLike, frequency: ArrayLike, **radii: ArrayLike
) -> list[Floats]:
    one_of("host", host, ("plane", "cylinder"))
    require_broadcast(height=height, **radii, probe_radius=probe_radius, frequency=frequency)
    h, thickness = positive("height", height, "m"), positive("probe_radius", probe_radius, "m")
    f = checked_frequency(frequency)
    require("height", h, h * f <= C0 / 4, "at most a quarter of a wavelength", "m")
    wires = [positive(name, radius, "m") for name, radius in radii.items()]
    for name, a in zip(radii, wires, strict=True):
        require(name, a, a > thickness, "greater than probe_radius", "m")
        tallest = _cylinder.HIGHEST
        require("height", h, h <= tallest * a, f"at most {tallest:g} times {name}", "m")
    if any(np.any(a < 5 * thickness) for a in wires):
        warn_validity("the probe is taken to be thin, but it is over a fifth as thick as the wire")
    elif host == "cylinder" and any(np.any(thickness**2 > 0.003 * h * a) for a in wires):
        # The Green's function is taken on the probe's axis, at a cost of about a²/(4 h radius).
        warn_validity("the probe is too stubby for the cylinder's image to be good to 1e-3")
    if np.any(h * f > C0 / 20):
        warn_validity("the probe is taken to be short, but it is over a twentieth of a wavelength")
    return [h, thickness, f, *wires]


def _refuse_too_much_work(host: str, cases: Floats) -> None:
    """Each row of `cases` holds a height, probe radius, frequency and the two wires' radii."""
    on_wires = np.vstack([cases[:, :4], cases[:, [0, 1, 2, 4]]])
    # A probe that is tall beside its wire needs finer segments, at up to 16 times the cost.
    cost = np.clip((on_wires[:, 0] / (7 * on_wires[:, 3])) ** 2, 1, 16)
    dearest_first = np.argsort(-cost)
    # The planar image is the same for every wire, so one matrix serves them all.
    matrices = on_wires[dearest_first, : 4 if host == "cylinder" else 3]
    work = cost[dearest_first][np.unique(matrices, axis=0, return_index=True)[1]].sum()
    if work > _MOST_PROBES:
        raise ValueError(
            f"height, the radii and frequency must give the work of at most {_MOST_PROBES:,} short "
            f"probes, but they give that of {work:,.0f}: ask for fewer heights, and interpolate"
        )


def _converged_factor(
    host: str,
    load: float,
    height: float,
    probe_radius: float,
    frequency: float,
    radius_1: float,
    radius_2: float,
) -> float:
    def load_current(radius: float, count: int) -> complex:
        curved = radius if host == "cylinder" else None
        driven = _driven_current(height, probe_radius, frequency, curved, count)
        # The dipole holds the load and its image, without the Δ that (3.12) and (3.16a) print.
        return driven @ _voltages(height, radius, count) / (1 + 2 * load * driven[0])

    factors = []
    for count in _SEGMENTS:
        factors.append(abs(load_current(radius_1, count) / load_current(radius_2, count)))
        # Richardson's rule, twice: the tip leaves an error in Δ, and (3.11) one in Δ².
        once = 2 * np.array(factors[1:]) - factors[:-1]
        twice = (4 * once[1:] - once[:-1]) / 3
        if twice.size > 1 and abs(twice[-1] - twice[-2]) < _TOLERANCE:
            return float(twice[-1])
    raise ValueError(
        f"height must be smaller beside the radii: at {height:g} m the factor does not settle "
        f"with {_SEGMENTS[-1]} segments"
    )


@lru_cache(maxsize=1024)
def _driven_current(
    height: float, probe_radius: float, frequency: float, host_radius: float | None, count: int
) -> Complexes:
    """The first row of Z⁻¹, which turns any incident field into the current at a shorted foot."""
    matrix = _impedance_matrix(height, probe_radius, frequency, host_radius, count)
    return np.linalg.solve(matrix.T, np.eye(1, count)[0]).astype(complex)


def _voltages(height: float, radius: float, count: int) -> Floats:
    """(3.16b) for the 1/ρ field of a unit surface charge."""
    step = height / count
    return step / (EPS0 * (1 + step * np.arange(count) / radius))


def _impedance_matrix(
    height: float, probe_radius: float, frequency: float, host_radius: float | None, count: int
) -> Complexes:
    """(3.16a) without the load, folded about the foot, since the current is even in ζ."""
    step, k = height / count, 2 * np.pi * frequency / C0
    pulses = _pulse_integrals(step, probe_radius, k, 2 * count)
    # An entry depends on m − n alone, so one row of integrals fills the matrix.
    row = pulses[1:] - (2 - (k * step) ** 2) * pulses[:-1] + np.append(pulses[1], pulses[:-2])
    matrix = toeplitz(row[:count], row[:count])
    matrix[:, 1:] += hankel(row[:count], row[count - 1 :])[:, 1:]
    if host_radius is not None:
        # Take back the part of each charge's planar image that a cylinder does not supply.
        lost = 1 - _cylinder.image_strength(step * (np.arange(count) + 0.5) / host_radius)
        potential = lost * hankel(pulses[1 : count + 1].real, pulses[count:].real)
        per_pulse = -np.diff(potential, axis=1, prepend=0)
        matrix += np.diff(per_pulse, axis=0, prepend=-per_pulse[:1])
    matrix *= 1j * ETA0 / (4 * np.pi * k * step)
    return matrix


def _pulse_integrals(step: float, radius: float, k: float, count: int) -> Complexes:
    """The exact kernel (3.3) integrated over pulses 0, 1, ... steps from the observer."""

    def over_panels(edges: Floats) -> Complexes:
        half = np.diff(edges) / 2
        zeta = edges[:-1, None] + half[:, None] * (_NODES + 1)
        return half * (_kernel(zeta, radius, k) @ _WEIGHTS)

    # Panels that halve towards the observer resolve the kernel's logarithm.
    own = 2 * over_panels(step * 2.0 ** np.arange(-60, 0)).sum()
    return np.append(own, over_panels(step * (np.arange(count) + 0.5)))


def _kernel(zeta: Floats, radius: float, k: float) -> Complexes:
    """(3.3): an elliptic integral for 1/R, and a smooth remainder averaged round the probe."""
    across = np.hypot(zeta, 2 * radius)
    static = 2 / np.pi * ellipkm1((zeta / across) ** 2) / across
    chords = 2 * radius * np.sin(np.pi * (np.arange(3) + 0.5) / 6)
    distance = np.hypot(zeta[..., None], chords)
    phase = k * distance
    return static - np.mean((2 * np.sin(phase / 2) ** 2 + 1j * np.sin(phase)) / distance, axis=-1)
