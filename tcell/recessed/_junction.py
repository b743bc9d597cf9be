"""The Wiener–Hopf solution of the junction between a circular and a coaxial guide."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tcell._base.checks import (
    Complexes,
    checked_frequency,
    finite,
    one_of,
    require,
    require_broadcast,
    single,
    whole_number,
)
from tcell._base.constants import C0, EPS0, ETA0
from tcell.recessed._arguments import finite_complex, radii
from tcell.recessed._modes import circular_eigenvalues, mode_shapes, propagation, split_guide
from tcell.recessed._split import greatest_reach, log_kernel_plus, log_m_plus, log_n_plus

_MOST_MODES = 500
_HIGHEST_KB = 6e4  # in reach of the split functions, with any number of modes
_MOST_TERMS = 2_000_000


class Scattering(NamedTuple):
    """The current scattering matrix (5.1) of a junction, for exp(+jωt).

    With n modes for each guide there are 3n ports: the circular TM01, TM02, ...; the coaxial TEM,
    TM01, ...; and the TM01, TM02, ... inside the inner conductor. A port's amplitude is its
    current along +z at z = 0, on the outer conductor or, for the last group, on the inner one.
    """

    matrix: Complexes
    """Element [i, j] is the wave that leaves by port i when a unit wave arrives at port j."""
    propagation: Complexes
    """γ of each port in 1/m: a wave falls as exp(−γ × distance)."""
    admittance: Complexes
    """The characteristic admittance of each port in siemens, as in (5.10) and (5.11)."""


class TwoPort(NamedTuple):
    """The junction between port 1, the circular TM01 mode, and port 2, the TEM mode; exp(+jωt)."""

    scattering: Complexes
    """The 2 × 2 matrix C of (5.3) to (5.6)."""
    admittance: Complexes
    """The 2 × 2 matrix Y of (5.12) to (5.16), in siemens."""
    characteristic: Complexes
    """Y_C1 and Y_C2 of (5.10) and (5.11), in siemens."""
    propagation: Complexes
    """γ of the two modes, in 1/m."""


class Field(NamedTuple):
    """Peak phasors for exp(+jωt), in V/m and A/m."""

    e_rho: Complexes
    e_z: Complexes
    h_phi: Complexes


def scatter(ratio: float, k: float, n: int, coaxial: int, inner: int) -> Scattering:
    """The junction in units of b: `n` circular modes, TEM, then `coaxial` and `inner` TM modes."""
    circular = circular_eigenvalues(n)
    guide = split_guide(ratio, coaxial, inner, circular)
    gamma = propagation(np.r_[circular, guide.eigenvalue], k)
    norm = np.r_[np.ones(n), guide.norm]
    # Every residue needs the split functions only as (k + α)M₊N₊ at α = iγ.
    plus = (k + 1j * gamma) * np.exp(log_kernel_plus(ratio, k, 1j * gamma))
    sums = gamma[:, None] + gamma
    # ζ²M at the circular eigenvalues.
    kernel = 2 * circular * special.j0(ratio * circular) / special.j1(circular)

    residue = np.empty(sums.shape, complex)
    residue[:n, :n] = -np.outer(kernel / plus[:n], kernel / plus[:n]) / sums[:n, :n]
    residue[n:, n:] = np.outer(plus[n:], plus[n:]) / sums[n:, n:]
    # The overlap holds M/(γc − γb), which stays finite for well-coupled modes.
    residue[n:, :n] = guide.overlap * sums[n:, :n] * plus[n:, None] / plus[:n]
    residue[:n, n:] = residue[n:, :n].T

    # So far the coaxial modes are measured on the inner conductor.
    wall = np.r_[np.ones(n), guide.outer_current[: coaxial + 1], np.ones(inner)]
    matrix = residue * (wall / (2 * gamma * norm))[:, None] / wall
    admittance = 4 * np.pi * k / (1j * gamma * ETA0) * wall**2 / norm
    return Scattering(matrix.conj(), gamma.conj(), admittance.conj())


@dataclass(frozen=True, kw_only=True)
class Junction:
    """An endless circular guide in which a thin-walled inner tube starts at z = 0 and fills z > 0.

    Functions of α, in 1/m, are the report's own and keep its exp(−iωt), so that a plus function
    is regular in the upper half-plane. Currents, admittances and fields are for exp(+jωt).

    Parameters
    ----------
    inner_radius, outer_radius
        The radii a and b in metres.
    frequency
        In Hz, below or above the cutoff of any mode.

    Examples
    --------
    >>> from tcell import recessed
    >>> guide = {"inner_radius": 0.007, "outer_radius": 0.04, "frequency": 300e6}
    >>> junction = recessed.Junction(**guide)
    >>> print(f"{abs(junction.two_port().scattering[1, 1]):.3f}")  # TEM is wholly reflected
    1.000
    """

    inner_radius: float
    outer_radius: float
    frequency: float

    def __post_init__(self) -> None:
        a, b = radii(self.inner_radius, self.outer_radius)
        frequency = checked_frequency(self.frequency)
        for name, value in (("inner_radius", a), ("outer_radius", b), ("frequency", frequency)):
            object.__setattr__(self, name, single(name, value))
        highest = _HIGHEST_KB * C0 / (2 * np.pi * self.outer_radius)
        allowed = f"at most {highest:.4g} Hz for this outer_radius"
        require("frequency", frequency, frequency <= highest, allowed, "Hz")

    @property
    def _ratio(self) -> float:
        return self.inner_radius / self.outer_radius

    @property
    def _kb(self) -> float:
        return 2 * np.pi * self.frequency * self.outer_radius / C0

    def _split(self, name: str, alpha: ArrayLike) -> Complexes:
        logarithm = {"M₊": log_m_plus, "N₊": log_n_plus, "M₊N₊": log_kernel_plus}[name]
        alpha = finite_complex("alpha", alpha)
        with np.errstate(over="ignore", invalid="ignore"):
            value = np.exp(logarithm(self._ratio, self._kb, alpha * self.outer_radius))
        allowed = f"off the poles of {name} and too small for it to overflow"
        require("|alpha|", np.abs(alpha), np.isfinite(value), allowed, "1/m")
        return value

    def m_plus(self, alpha: ArrayLike) -> Complexes:
        """M₊(α) of (A.15). M₊(α)M₊(−α) is the kernel M(α) of (2.13)."""
        return self._split("M₊", alpha)

    def n_plus(self, alpha: ArrayLike) -> Complexes:
        """N₊(α) of (A.14). N₊(α)N₊(−α) is the kernel N(α) of (2.14)."""
        return self._split("N₊", alpha)

    def kernel_plus(self, alpha: ArrayLike) -> Complexes:
        """M₊(α)N₊(α), which falls as (A.18) says even where N₊ alone would overflow."""
        return self._split("M₊N₊", alpha)

    def scattering(self, modes: int) -> Scattering:
        """The scattered currents (4.20) and (4.21) for `modes` modes of each guide, up to 500.

        Every element is exact, however few are asked for. The waves inside the inner conductor,
        which the report leaves out, are included.

        Returns
        -------
        matrix, propagation, admittance
            A named tuple for 3 × `modes` ports: the circular TM01, TM02, ...; the coaxial TEM,
            TM01, ...; and the TM01, TM02, ... inside the inner conductor. `matrix[i, j]` is the
            current that leaves by port i when 1 A arrives at port j. Each port has its γ in 1/m and
            its characteristic admittance in siemens. A very thin wire or gap allows fewer than 500
            modes, and the refusal says how many.
        """
        n = whole_number("modes", modes, 1, _MOST_MODES)
        ratio, k = self._ratio, self._kb
        # The narrowest guide's last mode sets the length of the products in M₊ and N₊.
        counts = np.arange(1, _MOST_MODES + 1)
        reach = np.pi * np.maximum(counts / ratio, (counts - 1) / (1 - ratio))
        most = np.count_nonzero(reach <= greatest_reach(3 * counts))
        allowed = f"at most {most} for an inner_radius of {ratio:.6g} times outer_radius"
        require("modes", n, n <= most, allowed)
        matrix, gamma, admittance = scatter(ratio, k, n, n - 1, n)
        return Scattering(matrix, gamma / self.outer_radius, admittance)

    def two_port(self) -> TwoPort:
        """The equivalent circuits of Figures 5a and 5b. Every other mode leaves for good."""
        matrix, gamma, characteristic = scatter(self._ratio, self._kb, 1, 0, 0)
        admittance = (np.eye(2) + matrix) @ np.linalg.inv(np.eye(2) - matrix) * characteristic
        return TwoPort(matrix, admittance, characteristic, gamma / self.outer_radius)

    def field(
        self, rho: ArrayLike, z: ArrayLike, *, incident: str = "circular", modes: int = 60
    ) -> Field:
        """The total field when a wave of 1 A peak meets the junction.

        The contours of ρHφ are the lines of electric field.

        Parameters
        ----------
        rho, z
            Positions in metres, which broadcast. A row and a column give a grid quickly.
        incident
            "circular" for the TM01 wave from z < 0, or "coaxial" for the TEM wave from z > 0.
        modes
            The sums converge exponentially except within about b/modes of the plane z = 0.

        Returns
        -------
        e_rho, e_z, h_phi
            A named tuple of peak phasors, in V/m and A/m.
        """
        one_of("incident", incident, ("circular", "coaxial"))
        b = self.outer_radius
        rho, z = finite("rho", rho, "m"), finite("z", z, "m")
        require("rho", rho, (rho >= 0) & (rho <= b), f"between 0 and outer_radius, {b:g} m", "m")
        require_broadcast(rho=rho, z=z)
        matrix, gamma, _ = self.scattering(modes)
        most = _MOST_TERMS // modes
        for name, size in (("rho", rho.size), ("z", z.size)):
            require(f"the number of values of {name}", size, size <= most, f"at most {most:,}")
        port = 0 if incident == "circular" else modes
        growth = -gamma[port].real * z
        require("z", z, growth < 300, "near enough for the incident wave not to overflow", "m")

        rightward = np.arange(3 * modes) >= modes
        on_its_side = (z[..., None] >= 0) == rightward
        leaving = matrix[:, port] * np.exp(-gamma * np.abs(z[..., None])) * on_its_side
        arriving = np.zeros_like(leaving)
        here = on_its_side[..., port]
        arriving[..., port] = here * np.exp(gamma[port] * np.abs(z) * here)
        # Ampère's law: jωε0 Eρ = −∂Hφ/∂z, and jωε0 Ez is the curl of Hφ.
        falling = (leaving - arriving) * np.where(rightward, gamma, -gamma)
        magnetic, curl = mode_shapes(self._ratio, modes, rho / b)
        vacuum = 2j * np.pi * self.frequency * EPS0
        return Field(
            e_rho=np.einsum("...n,...n", magnetic, falling) / (b * vacuum),
            e_z=np.einsum("...n,...n", curl, leaving + arriving) / (b**2 * vacuum),
            h_phi=np.einsum("...n,...n", magnetic, leaving + arriving) / b,
        )
