"""The thesis's apparatus, which gives the functions of this package their defaults."""

from scipy.constants import inch

FREQUENCY: float = 300e6
OUTER_RADIUS: float = 0.5 * inch
PROBE_RADIUS: float = 0.00225 * inch
