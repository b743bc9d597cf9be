"""Constants of free space, in SI units."""

from scipy import constants

C0: float = constants.c
MU0: float = constants.mu_0
# Derived, not looked up, so that identities between the four hold to rounding.
ETA0: float = MU0 * C0
EPS0: float = 1 / (ETA0 * C0)
