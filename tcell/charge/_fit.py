"""Fitting two opposed waves, (2.13), to complex readings along a line."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import fft, next_fast_len

from tcell._base.checks import (
    Complexes,
    Floats,
    as_array,
    checked_frequency,
    finite,
    require,
    single,
    warn_validity,
    whole_number,
    within_floats,
)
from tcell._base.constants import C0

# Three complex unknowns, and one reading more to show the noise.
FEWEST_POINTS = 4
MOST_POINTS = 100_000
# The largest attenuation over a scan that a fit may try, in nepers.
_MOST_LOSS = 30.0


@dataclass(frozen=True, eq=False)
class StandingWave:
    """A fitted f(z) = A1 exp(γz) + A2 exp(−γz). Call it with z, in metres, to evaluate it.

    Attributes
    ----------
    gamma
        α + jβ of (2.14), per metre, with β > 0.
    noise
        The RMS of the complex noise on one reading, judged from the residuals.
    """

    gamma: complex
    noise: float
    # Amplitudes are kept for the middle of the scan, where they cannot overflow.
    _middle: float = field(repr=False)
    _amplitudes: Complexes = field(repr=False)
    # Its product with its conjugate transpose is the covariance of the amplitudes and γ.
    _spread: Complexes = field(repr=False)

    @property
    def amplitudes(self) -> tuple[complex, complex]:
        """A1 and A2, in the unit of the readings."""
        first, second = self._amplitudes * _waves(self.gamma, np.array(-self._middle))
        return complex(first), complex(second)

    def __call__(self, z: ArrayLike) -> Complexes:
        with within_floats("z"):
            return _waves(self.gamma, finite("z", z, "m") - self._middle) @ self._amplitudes

    def uncertainty(self, z: ArrayLike) -> Floats:
        """The RMS complex error of the curve at z; its magnitude has 1/√2 of this.

        It is the least-squares estimate for independent noise of one size on every reading.
        A curve from `prony` can be a little worse.
        """
        with within_floats("z"):
            slopes = _jacobian(self.gamma, self._amplitudes, finite("z", z, "m") - self._middle)
            return np.linalg.norm(slopes @ self._spread, axis=-1)


def fit_standing_wave(
    z: ArrayLike, readings: ArrayLike, *, frequency: float | None = None
) -> StandingWave:
    """The least-squares fit of (2.13): Prony's estimate or a spectral peak, then refined.

    Parameters
    ----------
    z
        Four or more positions in metres, in any order and at any spacing.
    readings
        The complex reading at each, in any unit.
    frequency
        In hertz, used only as a check. Even steps of over half a wavelength look exactly like a
        longer wave, so only with the frequency can they be refused.

    Returns
    -------
    StandingWave
        The fitted curve. A fit takes 4 to 100,000 points.

    Examples
    --------
    >>> import numpy as np
    >>> from tcell import charge
    >>> z = np.linspace(0, 0.5, 26)
    >>> wave = charge.fit_standing_wave(z, np.cos(6 * z + 0.3))
    >>> print(f"β = {wave.gamma.imag:.3f} per metre, f(0) = {wave(0).real:.3f}")
    β = 6.000 per metre, f(0) = 0.955
    """
    z, readings = _sorted_scan(z, readings, frequency)
    u, scaled = z - (z[0] + z[-1]) / 2, readings / abs(readings).max()
    starts = list(1j * _spectral_peaks(z, scaled))
    if _evenly_spaced(z):
        starts.append(complex(prony_gamma(z, scaled, 1)))
    gamma, _ = min((_refine(start, u, scaled) for start in starts), key=lambda fit: fit[1])
    return _checked_wave(gamma, z, readings, frequency)


def prony(
    z: ArrayLike, readings: ArrayLike, *, stride: int | None = None, frequency: float | None = None
) -> StandingWave:
    """The thesis's modified Prony fit, (2.13) to (2.26), for evenly spaced readings.

    `stride` is the thesis's M: each equation links three readings M steps apart. The default is
    the thesis's third of the scan, cut to a quarter of a wavelength if the scan is longer.
    The other arguments are those of `fit_standing_wave`.

    Returns
    -------
    StandingWave
        The fitted curve.

    Examples
    --------
    >>> import numpy as np
    >>> from tcell import charge
    >>> z = np.linspace(0, 0.5, 26)
    >>> round(charge.prony(z, np.cos(6 * z + 0.3)).gamma.imag, 3)
    6.0
    """
    z, readings = _sorted_scan(z, readings, frequency)
    if not _evenly_spaced(z):
        steps = np.diff(z)
        raise ValueError(
            f"z must be evenly spaced for Prony's method, but its steps run from {steps.min():g} "
            f"to {steps.max():g} m; fit_standing_wave takes any spacing"
        )
    scaled = readings / abs(readings).max()
    half_wave = np.pi / (_spectral_peaks(z, scaled)[0] * (z[1] - z[0]))  # in steps
    if stride is None:
        stride = max(1, min(z.size // 3, int(half_wave / 2)))
    stride = whole_number("stride", stride, 1, (z.size - 1) // 2)
    if stride > 1 and stride >= half_wave:
        raise ValueError(
            f"stride must span less than half a wavelength, about {half_wave:.3g} steps, "
            f"or the wave aliases, but it is {stride}"
        )
    return _checked_wave(complex(prony_gamma(z, scaled, stride)), z, readings, frequency)


def prony_gamma(z: Floats, readings: Complexes, stride: int) -> Complexes:
    """γ from (2.25), (2.24) and (2.20), for each row of `readings`."""
    middle = readings[..., stride:-stride]
    ends = readings[..., : -2 * stride] + readings[..., 2 * stride :]
    # vecdot conjugates its first argument. For the thesis's standing waves the plain transpose of
    # (2.25) does as well; the conjugate serves travelling waves too.
    power = np.vecdot(middle, middle).real
    alpha = -np.vecdot(middle, ends) / np.maximum(power, np.finfo(float).tiny)
    return np.arccosh(-alpha / 2) / (stride * (z[1] - z[0]))


def prony_at_step(z: Floats, readings: Complexes) -> Complexes:
    """Prony's curve at z = 0 for many scans at once, with the thesis's stride and no checks."""
    waves = _waves(prony_gamma(z, readings, z.size // 3)[:, None], z)
    adjoint = waves.conj().swapaxes(1, 2)
    return np.linalg.solve(adjoint @ waves, adjoint @ readings[..., None]).sum(axis=(1, 2))


def checked_scan(z: ArrayLike, readings: ArrayLike) -> tuple[Floats, Complexes]:
    """Positions and readings as two finite rows of equal length."""
    z, values = finite("z", z, "m"), as_array("readings", readings)
    if values.dtype.kind not in "iufc":
        raise ValueError(f"readings must be numbers, but it is {readings!r:.60}")
    if z.ndim != 1 or z.shape != values.shape:
        raise ValueError(
            "z and readings must be two rows of equal length, "
            f"but their shapes are {z.shape} and {values.shape}"
        )
    if z.size > MOST_POINTS:
        raise ValueError(f"z must hold at most {MOST_POINTS:,} positions, but it has {z.size:,}")
    bad = ~np.isfinite(values)
    if bad.any():
        raise ValueError(
            f"readings must be finite, but the one at z = {z[bad][0]:g} m is {values[bad][0]}; "
            "leave a dropped point out of both z and readings"
        )
    parts = np.abs([values.real, values.imag]).max(initial=0)
    usable = parts == 0 or 1e-290 <= float(parts) <= 1e290
    require("the largest of readings", parts, usable, "between 1e-290 and 1e290")
    return z, values.astype(complex)


def _sorted_scan(
    z: ArrayLike, readings: ArrayLike, frequency: float | None
) -> tuple[Floats, Complexes]:
    z, readings = checked_scan(z, readings)
    distinct = np.unique(z).size
    if distinct < FEWEST_POINTS:
        raise ValueError(
            f"z must hold at least {FEWEST_POINTS} different positions, but it has {distinct}"
        )
    if not readings.any():
        raise ValueError("readings must hold a wave, but they are all zero")
    order = np.argsort(z)
    z, readings = z[order], readings[order]
    if frequency is not None:
        half_wave = C0 / (2 * single("frequency", checked_frequency(frequency)))
        if _spacing(z) >= half_wave:
            raise ValueError(
                f"z must be spaced by less than half a wavelength, {half_wave:.4g} m, "
                f"or the wave aliases, but its spacing is {_spacing(z):.4g} m"
            )
    return z, readings


def _spacing(z: Floats) -> float:
    """The median step of a sorted scan. The floor stops close pairs of points from setting it."""
    steps = np.sort(z[1:] - z[:-1])
    steps = steps[steps > 0]
    return float(max(steps[(steps.size - 1) // 2], (z[-1] - z[0]) / steps.size / 8))


def _evenly_spaced(z: Floats) -> bool:
    steps = np.diff(z)
    return bool(np.ptp(steps) <= 1e-6 * steps.mean())


def _waves(gamma: complex | Complexes, u: Floats) -> Complexes:
    rising = np.exp(gamma * u)
    return np.stack([rising, 1 / rising], axis=-1)


def _jacobian(gamma: complex, amplitudes: Complexes, u: Floats) -> Complexes:
    """Derivatives of the curve with respect to its two amplitudes and γ."""
    waves = _waves(gamma, u)
    return np.concatenate([waves, (u * (waves @ (amplitudes * [1, -1])))[..., None]], axis=-1)


def _project(gamma: complex, u: Floats, readings: Complexes) -> tuple[Complexes, Complexes]:
    """The best amplitudes for this γ, (2.26) with conjugate transposes, and the residuals."""
    waves = _waves(gamma, u)
    amplitudes = np.linalg.lstsq(waves, readings)[0].astype(complex)
    return amplitudes, readings - waves @ amplitudes


def _spectral_peaks(z: Floats, readings: Complexes) -> Floats:
    """The few values of β at which a lossless standing wave explains most, the best first."""
    # Rounding the positions to a fine grid lets one FFT try every β that does not alias.
    spacing = _spacing(z)
    cell = spacing / 8
    index = np.rint((z - z[0]) / cell).astype(int)
    size = next_fast_len(8 * int(index[-1]))
    tried = np.arange(1, size // 16 + 1)
    gridded = np.zeros(size, complex)
    np.add.at(gridded, index, readings)
    spectrum = fft(gridded, overwrite_x=True)
    forward, backward = spectrum[tried], spectrum[-tried]
    overlap = fft(np.bincount(index), size)[2 * tried] / z.size
    cross = (forward.conj() * overlap * backward).real
    power = (abs(forward) ** 2 + abs(backward) ** 2 - 2 * cross) / (1 + 1e-9 - abs(overlap) ** 2)
    padded = np.concatenate([[0], power, [0]])
    peaks = np.flatnonzero((power >= padded[:-2]) & (power >= padded[2:]))
    peaks = peaks[np.argsort(-power[peaks])[:4]]
    return 2 * np.pi * tried[peaks[power[peaks] >= 0.7 * power.max()]] / (size * cell)


def _refine(gamma: complex, u: Floats, readings: Complexes) -> tuple[complex, float]:
    """Gauss-Newton steps in γ, and the misfit they reach.

    The curve is analytic in γ, so a step is one small complex solve. scipy's real-valued
    optimisers are too slow for a slider that refits eighteen scans.
    """
    span = u[-1] - u[0]
    amplitudes, residuals = _project(_bounded(gamma, span), u, readings)
    gamma, misfit = _bounded(gamma, span), np.linalg.norm(residuals)
    for _ in range(100):
        step = np.linalg.lstsq(_jacobian(gamma, amplitudes, u), residuals)[0][2]
        step /= max(1, abs(step) * span / 2)  # stay in this valley of the misfit
        # Stop at rounding error, or far inside the uncertainty that the noise leaves.
        while abs(step) * span > 1e-14 + 1e-7 * misfit:
            trial = _bounded(gamma + step, span)
            new_amplitudes, new_residuals = _project(trial, u, readings)
            if np.linalg.norm(new_residuals) < misfit:
                break
            step /= 2
        else:
            break
        gamma, amplitudes, residuals = trial, new_amplitudes, new_residuals
        misfit = np.linalg.norm(residuals)
    # On evenly spaced points, aliases fit equally well: let the slower wave win a tie.
    return gamma, float(misfit + 1e-12 * abs(gamma) * span)


def _bounded(gamma: complex, span: float) -> complex:
    return complex(np.clip(gamma.real, -_MOST_LOSS / span, _MOST_LOSS / span), gamma.imag)


def _checked_wave(
    gamma: complex, z: Floats, readings: Complexes, frequency: float | None
) -> StandingWave:
    """The wave with this γ, unless the scan cannot tell it from a straight line or an alias."""
    span, middle, scale = z[-1] - z[0], (z[0] + z[-1]) / 2, abs(readings).max()
    gamma = _bounded(gamma if gamma.imag > 0 else -gamma, span)
    scaled = readings / scale
    amplitudes, residuals = _project(gamma, z - middle, scaled)
    noise = float(np.linalg.norm(residuals) / np.sqrt(z.size - 3))
    triangle = np.linalg.qr(_jacobian(gamma, amplitudes, z - middle), "r")
    spread = noise * np.linalg.pinv(triangle).astype(complex)
    margin = max(0.05 / span, 3 * float(np.linalg.norm(spread[2])))
    if gamma.imag < margin:
        raise ValueError(
            f"readings must show a wave, but over these {span:.4g} m they show none above the "
            "noise: the scan is too short or too noisy, or it aliases (steps of whole wavelengths)"
        )
    if gamma.imag > np.pi / _spacing(z) - margin:
        raise ValueError(
            "z must be spaced by clearly less than half a wavelength, or the wave aliases, but "
            f"its spacing is {_spacing(z):.4g} m and the best fit's half wavelength is "
            f"{np.pi / gamma.imag:.4g} m"
        )
    unexplained = np.linalg.norm(residuals) / np.linalg.norm(scaled)
    if unexplained > 0.5:
        warn_validity(
            f"the readings are no standing wave: the fit misses them by {unexplained:.0%}"
        )
    elif frequency is not None and not 0.7 < gamma.imag * C0 / (2 * np.pi * frequency) < 4:
        warn_validity(
            f"the fitted wavelength is {2 * np.pi / gamma.imag:.3g} m, against "
            f"{C0 / frequency:.3g} m in air: check the frequency and the unit of the positions"
        )
    spread[:2] *= scale
    return StandingWave(gamma, float(noise * scale), middle, amplitudes * scale, spread)
