"""Chapter II's experiment: N1/N2 from a scan, and simulated scans to stand for the lost ones."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tcell._base.checks import (
    Complexes,
    Floats,
    non_negative,
    one_of,
    positive,
    require,
    require_kind,
    single,
    whole_number,
)
from tcell.charge._coax import SteppedCoax, short_position
from tcell.charge._fit import (
    FEWEST_POINTS,
    StandingWave,
    checked_scan,
    fit_standing_wave,
    prony,
    prony_at_step,
)
from tcell.charge._moments import calibration_factor
from tcell.charge._thesis import PROBE_RADIUS

# Steps of 1 cm for half a wavelength at 300 MHz. The probe cannot stand on the step itself.
_POSITIONS = np.delete(np.arange(-50, 51), 50) / 100
# The thesis drops "a few" points. In its line the local charge is under 1e-4 from 3 cm on.
_EXCLUDE = 0.025
_FITS = {"least squares": fit_standing_wave, "prony": prony}


@dataclass(frozen=True, eq=False)
class Calibration:
    """What a scan across the step gives.

    Attributes
    ----------
    factor
        The magnitude of N1/N2, from (2.12).
    uncertainty
        Its standard deviation from the noise alone; errors of position are not in it.
    wave_1, wave_2
        The fits for z < 0 and z > 0. At z = 0 they give the thesis's P1 and P2.
    used
        Which of the readings were fitted.
    """

    factor: float
    uncertainty: float
    wave_1: StandingWave
    wave_2: StandingWave
    used: NDArray[np.bool_]


def analyse_scan(
    coax: SteppedCoax,
    z: ArrayLike,
    readings: ArrayLike,
    *,
    exclude: float = _EXCLUDE,
    method: str = "least squares",
    frequency: float | None = None,
) -> Calibration:
    """Fit each side of the step, extrapolate both fits to it, and apply (2.12).

    Parameters
    ----------
    coax
        The line that was scanned.
    z, readings
        Positions in metres, negative on `coax.radius_1`, and the complex reading at each.
    exclude
        Readings no further than this from the step, in metres, are left out.
    method
        "least squares" for `fit_standing_wave`, or "prony" for the thesis's fit.
    frequency
        In hertz, if known, so that the fits can check for aliasing.

    Returns
    -------
    Calibration
        N1/N2 with its uncertainty, the two fits, and the readings that were used.

    Examples
    --------
    A simulated scan, analysed:

    >>> from tcell import charge
    >>> coax = charge.SteppedCoax(radius_1=8e-3, radius_2=3e-3)
    >>> z, readings = charge.simulate_scan(coax, height=2.5e-3, condition="maximum")
    >>> found = charge.analyse_scan(coax, z, readings)
    >>> print(f"{found.factor:.3f} ± {found.uncertainty:.3f}")
    1.148 ± 0.006
    """
    require_kind("coax", coax, SteppedCoax, "a charge.SteppedCoax")
    one_of("method", method, tuple(_FITS))
    z, readings = checked_scan(z, readings)
    exclude = single("exclude", non_negative("exclude", exclude, "m"))
    used = abs(z) > exclude * (1 + 1e-9)  # so that rounding treats both sides alike
    waves = []
    for side, where in ((z < 0, "before"), (z > 0, "after")):
        kept = side & used
        if kept.sum() < FEWEST_POINTS:
            raise ValueError(
                f"z must hold at least {FEWEST_POINTS} positions more than {exclude:g} m {where} "
                f"the step, which is at z = 0, but it has {kept.sum()}"
            )
        waves.append(_FITS[method](z[kept], readings[kept], frequency=frequency))
    at_step = np.array([abs(wave(0.0)) for wave in waves])
    errors = np.array([wave.uncertainty(0.0) for wave in waves]) / np.sqrt(2)
    if np.any(at_step <= np.maximum(errors, 1e-9 * abs(readings).max())):
        raise ValueError(
            "readings must stand above the noise at the step, but they extrapolate to a null "
            "there, which makes (2.12) 0/0: move the short or lower the noise"
        )
    factor = float(at_step[0] / at_step[1] / coax.surface_charge_ratio)
    uncertainty = factor * float(np.linalg.norm(errors / at_step))
    return Calibration(factor, uncertainty, waves[0], waves[1], used)


def simulate_scan(
    coax: SteppedCoax,
    *,
    height: float,
    condition: str,
    noise: float = 0.01,
    position_error: float = 0.0,
    seed: int = 0,
) -> tuple[Floats, Complexes]:
    """A simulated scan at 300 MHz, in 1 cm steps for half a wavelength on each side of the step.

    The thesis's probe reads the surface charge under it, with the sensitivity that
    `calibration_factor` gives for host="cylinder".

    Parameters
    ----------
    coax
        The line to scan.
    height
        Of the probe, in metres.
    condition
        "maximum", "medium" or "minimum", as in `short_position`.
    noise
        RMS of the complex Gaussian noise on each reading, over the largest reading.
    position_error
        Standard deviation, in metres, of the zero of each side's scale of position.
    seed
        The same seed gives the same scan.

    Returns
    -------
    z, readings
        Nominal positions in metres, and complex readings whose largest is 1 without the noise.

    Examples
    --------
    >>> from tcell import charge
    >>> coax = charge.SteppedCoax(radius_1=8e-3, radius_2=3e-3)
    >>> z, readings = charge.simulate_scan(coax, height=2.5e-3, condition="medium", noise=0)
    >>> print(z.size, z[0], z[-1], abs(readings).max().round(6))
    100 -0.5 0.5 1.0
    """
    return _POSITIONS.copy(), _scans(coax, height, condition, noise, position_error, seed, 1)[0]


def simulate_factors(
    coax: SteppedCoax,
    *,
    height: float,
    condition: str,
    noise: float = 0.01,
    position_error: float = 0.0,
    seed: int = 0,
    trials: int = 400,
) -> Floats:
    """N1/N2 from each of many simulated scans, analysed as in the thesis, by Prony's method.

    The other arguments are those of `simulate_scan`, whose scan is the first trial.

    Returns
    -------
    ndarray
        One simulated value of N1/N2 for each of the `trials`, of which there may be 20,000.

    Examples
    --------
    >>> from tcell import charge
    >>> coax = charge.SteppedCoax(radius_1=8e-3, radius_2=3e-3)
    >>> factors = charge.simulate_factors(coax, height=2.5e-3, condition="minimum")
    >>> print(f"{factors.mean():.2f} ± {factors.std():.2f}")
    1.14 ± 0.03
    """
    count = whole_number("trials", trials, 1, 20_000)
    scans = _scans(coax, height, condition, noise, position_error, seed, count)
    sides = _POSITIONS < -_EXCLUDE, _POSITIONS > _EXCLUDE
    first, second = (prony_at_step(_POSITIONS[side], scans[:, side]) for side in sides)
    return np.abs(first / second / coax.surface_charge_ratio)


def _scans(
    coax: SteppedCoax,
    height: float,
    condition: str,
    noise: float,
    position_error: float,
    seed: int,
    count: int,
) -> Complexes:
    """One simulated scan in each row."""
    require_kind("coax", coax, SteppedCoax, "a charge.SteppedCoax")
    thinner = min(coax.radius_1, coax.radius_2)
    allowed = f"more than the radius of the thesis's probe, {PROBE_RADIUS:g} m"
    require("the thinner radius of coax", thinner, thinner > PROBE_RADIUS, allowed, "m")
    height = single("height", positive("height", height, "m"))
    gap = coax.outer_radius - max(coax.radius_1, coax.radius_2)
    require("height", height, height < gap, f"less than the gap in the line, {gap:g} m", "m")
    noise = single("noise", non_negative("noise", noise))
    require("noise", noise, noise <= 1, "at most 1, the largest reading")
    error = single("position_error", non_negative("position_error", position_error, "m"))
    require("position_error", error, error <= 0.005, "at most 0.005 m, half a step", "m")
    short = short_position(condition)
    factor = calibration_factor(
        height=height, radius_1=coax.radius_1, radius_2=coax.radius_2, host="cylinder"
    )
    side = (_POSITIONS > 0).astype(int)
    sensitivity = np.where(side, 1, factor)
    charge = _charge_on_the_marks(coax, short)
    scale = abs(sensitivity * charge).max()

    # A row of draws per scan, so that a scan does not depend on how many follow it.
    generator = np.random.default_rng(whole_number("seed", seed, 0, 2**63 - 1))
    draws = generator.standard_normal((count, 2 + 2 * _POSITIONS.size))
    if error:
        # The carriage stops short of the step, however wrong its scale is.
        shifts = np.clip(error * draws[:, :2], -0.0099, 0.0099)
        charge = coax.surface_charge(_POSITIONS + shifts[:, side], short=short)
    real, imaginary = np.split(draws[:, 2:], 2, axis=1)
    return sensitivity * charge / scale + noise * (real + 1j * imaginary) / np.sqrt(2)


@lru_cache(maxsize=64)
def _charge_on_the_marks(coax: SteppedCoax, short: float) -> Complexes:
    return coax.surface_charge(_POSITIONS, short=short)
