"""The arithmetic-geometric mean of Appendix C of NBSIR 75-829, kept step by step for teaching."""

import math

import numpy as np

from tcell._base.checks import Floats, finite, non_negative, require, single


def agm_estimates(modulus: float, argument: float) -> dict[str, Floats]:
    """K(k), sn, cn and dn as they stand after each step of the mean, (C.1) to (C.7).

    Parameters
    ----------
    modulus
        k, from 0 to less than 1.
    argument
        Of sn, cn and dn.

    Returns
    -------
    dict
        An array for each of "K", "sn", "cn" and "dn". The steps end when the mean has converged to
        rounding.

    Examples
    --------
    >>> from tcell import line
    >>> line.agm_estimates(0.8, 1.0)["K"][:3].round(4).tolist()
    [1.9635, 1.9952, 1.9953]
    """
    modulus = single("modulus", non_negative("modulus", modulus))
    require("modulus", modulus, modulus < 1, "less than 1")
    argument = single("argument", finite("argument", argument))
    require("argument", argument, abs(argument) <= 1e300, "at most 1e300 in size")
    arithmetic, geometric = 1.0, math.sqrt((1 - modulus) * (1 + modulus))
    ratios: list[float] = []
    quarter_periods, amplitudes = [], []
    while not ratios or ratios[-1] > 1e-15:
        ratios.append((arithmetic - geometric) / (arithmetic + geometric))
        arithmetic, geometric = (arithmetic + geometric) / 2, math.sqrt(arithmetic * geometric)
        angle = 2 ** len(ratios) * arithmetic * argument
        for ratio in reversed(ratios):
            angle = (angle + math.asin(ratio * math.sin(angle))) / 2
        quarter_periods.append(math.pi / (2 * arithmetic))
        amplitudes.append(angle)
    sn, cn = np.sin(amplitudes), np.cos(amplitudes)
    # (C.7) is 0/0 at the quarter period, so dn comes from its identity with cn.
    dn = np.sqrt((1 - modulus) * (1 + modulus) + (modulus * cn) ** 2)
    return {"K": np.array(quarter_periods), "sn": sn, "cn": cn, "dn": dn}
