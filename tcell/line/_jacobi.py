"""Jacobi's elliptic functions on a rectangle, from theta products in the smaller nome.

The modulus itself rounds to 1 in a flat rectangle, which ruins scipy's ellipk and ellipj.
The nome never exceeds exp(-π), so the products need nine factors at most.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from tcell._base.checks import Complexes


class Rectangle:
    """The functions of m·z whose quarter periods K and K' are m·width and m·height.

    sn = m·s/n, cn = c/n and dn = d/n, where c, d and n are 1 at z = 0 and s starts as z.
    """

    def __init__(self, width: float, height: float) -> None:
        self._flat = width > height
        short, long = sorted((width, height))
        # Jacobi's imaginary transformation turns a flat rectangle upright.
        self._scale = (1j if self._flat else 1) * math.pi / (2 * short)
        nome = math.exp(-math.pi * long / short)
        count = 2 + int(20 * short / (math.pi * long))
        self._even = [nome ** (2 * n + 2) for n in range(count)]
        self._odd = [nome ** (2 * n + 1) for n in range(count)]
        theta_3 = 1 + 2 * sum(nome ** (n * n) for n in range(1, 5))
        self.m = abs(self._scale) * theta_3**2

    def _product(self, z: ArrayLike, powers: list[float], sign: int) -> Complexes:
        cosine = 2 * sign * np.cos(2 * self._scale * np.asarray(z, dtype=complex))
        product = np.ones_like(cosine)
        for power in powers:
            product = product * ((1 + power**2 + power * cosine) / (1 + sign * power) ** 2)
        return product

    def _theta_2(self, z: ArrayLike) -> Complexes:
        return np.cos(self._scale * np.asarray(z)) * self._product(z, self._even, 1)

    def _theta_4(self, z: ArrayLike) -> Complexes:
        return self._product(z, self._odd, -1)

    def s(self, z: ArrayLike) -> Complexes:
        return np.sin(self._scale * np.asarray(z)) / self._scale * self._product(z, self._even, -1)

    def c(self, z: ArrayLike) -> Complexes:
        return self._theta_4(z) if self._flat else self._theta_2(z)

    def d(self, z: ArrayLike) -> Complexes:
        return self._product(z, self._odd, 1)

    def n(self, z: ArrayLike) -> Complexes:
        return self._theta_2(z) if self._flat else self._theta_4(z)

    def sn(self, z: ArrayLike) -> Complexes:
        return self.m * self.s(z) / self.n(z)

    def cn(self, z: ArrayLike) -> Complexes:
        return self.c(z) / self.n(z)
