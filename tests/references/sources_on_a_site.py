"""The exact field of a current element, and of a loop made of four, on a test site.

Nothing here calls tcell. The field is the textbook one in spherical components, with every near
term, and the ground is the mirror image of each element.
"""

import numpy as np
from scipy.constants import c, mu_0

ETA = mu_0 * c
_SIDE = 1e-4  # of the loop, in metres
_MIRROR = np.array([1, 1, -1])


def element_field(moment, offset, k):
    """E at each offset from an element whose current times length is the vector `moment`."""
    r = np.linalg.norm(offset, axis=-1, keepdims=True)
    outward = offset / r
    along = outward * np.sum(outward * moment, axis=-1, keepdims=True)
    radial = ETA / (2 * np.pi * r**2) * (1 + 1 / (1j * k * r))
    polar = 1j * ETA * k / (4 * np.pi * r) * (1 + 1 / (1j * k * r) - 1 / (k * r) ** 2)
    return (radial * along + polar * (along - moment)) * np.exp(-1j * k * r)


def _elements(kind):
    """Moments and places, by the source's axis and the element, for 1 A·m or 1 A·m²."""
    axes = np.eye(3)
    if kind == "wire":
        return axes[:, None], np.zeros((3, 1, 3))
    u, v = np.roll(axes, 1, axis=1), np.roll(axes, 2, axis=1)
    return np.stack([v, -u, -v, u], axis=1) / _SIDE, np.stack([u, v, -u, -v], axis=1) * _SIDE / 2


def greatest_field(kind, frequency, distance, height):
    """V/m of a unit "wire" or "loop", turned the worst way, in the better polarisation.

    It stands `height` over a ground plane, and the antenna rises from 1 m to 4 m. A height of None
    is free space, with the antenna level with it.
    """
    k, (moments, places) = 2 * np.pi * frequency / c, _elements(kind)
    antenna = np.array([[distance, 0, 0]])
    if height is not None:
        antenna = np.linspace([distance, 0, 1], [distance, 0, 4], 151)
        places = places + np.array([0, 0, height])
        moments = np.concatenate([moments, -moments * _MIRROR], axis=1)
        places = np.concatenate([places, places * _MIRROR], axis=1)
    fields = element_field(moments, antenna[:, None, None] - places, k).sum(axis=2)[..., 1:]
    # The best real direction of the moment is the first singular vector of (Re E, Im E).
    real = np.stack([fields.real, fields.imag], axis=-1)
    return np.sqrt(np.linalg.eigvalsh(np.einsum("hapi,hapj->hpij", real, real)).max())
