"""The formulas of NBSIR 75-829 as printed, in enough digits that no modulus rounds to 1."""

import mpmath as mp


def _digits(cell):
    return mp.workdps(40 + int(4 * max(cell.a / cell.b, cell.b / cell.a)))


def _parameter(ratio):
    """k² for which K/K' is the ratio."""
    return mp.mfrom(q=mp.exp(-mp.pi / ratio))


def _lambda_complement(cell):
    a, b, w = map(mp.mpf, (cell.a, cell.b, cell.w))
    k2 = _parameter(2 * a / b)
    xi = mp.ellipk(1 - k2) / b * (a - w)
    return mp.sqrt(1 - k2) * mp.re(mp.ellipfun("sc", xi, m=k2)) ** 2


def relative_capacitance(cell):
    """(2.11) to (2.15)."""
    with _digits(cell):
        complement = _lambda_complement(cell)
        return float(2 * mp.ellipk(1 - complement**2) / mp.ellipk(complement**2))


def u_from_chi(cell, chi):
    """(A.16)."""
    with _digits(cell):
        return complex(mp.ellipfun("sn", chi, m=1 - _lambda_complement(cell) ** 2) ** 2)


def field(cell, x, y):
    """(B.11) at a point inside the first quadrant, as (Ex, Ey)."""
    with _digits(cell):
        a, b, w = map(mp.mpf, (cell.a, cell.b, cell.w))
        k2 = _parameter(a / b)
        m = mp.ellipk(k2) / a
        alpha = mp.re(mp.ellipfun("sn", m * w, m=k2))
        sn, dn = (mp.ellipfun(name, m * mp.mpc(x, y), m=k2) for name in ("sn", "dn"))
        slope = m * dn / mp.sqrt(alpha**2 - sn**2) / mp.ellipk(1 - alpha**2)
        return float(slope.imag), float(slope.real)
