"""From a Touchstone file's matrices to S-parameters between two ports of one real reference."""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from tcell._base.checks import Complexes
from tcell.files._ports import Ports, ask_for_ports
from tcell.files._touchstone import Touchstone

# For each port, 1 where the matrix gives its voltage and -1 where it gives its current.
_GIVES_VOLTAGE = {"z": [1], "y": [-1], "h": [1, -1], "g": [-1, 1]}
_LARGEST = 1e50
NOT_MEASURED = "{} is 0 dB at 0° throughout, and is taken as not measured."


def s_parameters(
    file: Touchstone, ports: Ports | None
) -> tuple[Complexes | None, Complexes | None, float]:
    """The reflection, the transmission and their reference in ohms, in the order of the file.

    Other ports stay terminated in their own references. `file.notes` gains what was done.
    """
    with np.errstate(all="ignore"):
        used = _used_ports(file, ports)
        if file.options.kind == "s":
            s = _matrices(file, used)
            for i, j in placeholders(s) if file.options.form == "db" else ():
                s[:, i, j] = 0
                if j == 0:
                    file.notes.append(NOT_MEASURED.format(f"S{used[i] + 1}{used[j] + 1}"))
        else:
            s = _converted(file)[:, used][:, :, used]
        if ports is None and len(used) == 2 and not s[:, :, 0].any():
            used, s = used[::-1], s[:, ::-1, ::-1]
        is_measured = [values.any() for values in s[:, :, 0].T]
        s, reference = _renormalised(file, used, s)
    found = [s[:, i, 0] if measured else None for i, measured in enumerate(is_measured)]
    return found[0], found[-1] if len(used) == 2 else None, reference


def _used_ports(file: Touchstone, ports: Ports | None) -> list[int]:
    count = file.ports
    if count == 1 and (ports is None or ports[0] == 1):
        return [0]
    if count == 1:
        raise ask_for_ports("the file has only one port", [(1, 2)], {})
    if max(ports or (count,)) > (count if ports else 2):
        pairs = sorted(permutations(range(1, min(count, 32) + 1), 2), key=lambda p: p[0] > p[1])
        raise ask_for_ports(f"the file has {count} ports", pairs, file.names)
    return [port - 1 for port in ports or (1, 2)]


def _matrices(file: Touchstone, used: list[int]) -> Complexes:
    matrices = np.empty((len(file.pairs), len(used), len(used)), complex)
    for i, j in np.ndindex(matrices.shape[1:]):
        first, second = file.pairs[:, file.entries[used[i], used[j]]].T
        if file.options.form == "ri":
            matrices[:, i, j] = first + 1j * second
        else:
            size = 10 ** (first / 20) if file.options.form == "db" else first
            matrices[:, i, j] = size * np.exp(1j * np.radians(second))
        file.require(np.abs(matrices[:, i, j]) < _LARGEST, "and numbers too large for its format")
    return matrices


def placeholders(s: Complexes) -> NDArray[np.intp]:
    """The places in these matrices that hold "0 0" in dB and degrees only for want of a reading.

    An ideal through has the same numbers, but it gives out no more power than it takes.
    """
    gains_power = np.any((np.abs(s) ** 2).sum(axis=1) > 1 + 1e-6, axis=0)
    return np.argwhere(np.all(s == 1, axis=0) & gains_power)


def _converted(file: Touchstone) -> Complexes:
    """S from Z, Y, H or G. Once normalised, they differ only in the signs of their ports."""
    from skrf.network import z2s

    kind = file.options.kind
    if kind in "gh" and file.ports != 2:
        raise ValueError(f"{kind.upper()}-parameters need two ports, but there are {file.ports}")
    if np.any(file.references.imag):
        raise ValueError(f"{kind.upper()}-parameters need real references; export S-parameters")
    signs = np.resize(_GIVES_VOLTAGE[kind], file.ports)
    matrices = _matrices(file, list(range(file.ports)))
    if not file.is_normalised:
        scale = file.references.real ** (-signs / 2)
        matrices *= scale[..., :, None] * scale[..., None, :]
    is_regular = np.abs(np.linalg.det(matrices + np.eye(file.ports))) > 1e-12
    file.require(is_regular, f"at which the {kind.upper()}-parameters have no S-parameters")
    return signs[:, None] * z2s(matrices, 1)


def _renormalised(file: Touchstone, used: list[int], s: Complexes) -> tuple[Complexes, float]:
    references = file.references[..., used]
    reference = float(np.median(references[..., 0].real))
    if np.all(references == reference):
        return s, reference
    from skrf.network import renormalize_s

    old = np.broadcast_to(references, s.shape[:2]).astype(complex)
    s = renormalize_s(s, old, reference, s_def=file.waves)
    file.require(np.isfinite(s).all(axis=(1, 2)), "at which the ports cannot be renormalised")
    file.notes.append(f"The ports are renormalised to the input's {reference:.4g} Ω.")
    return s, reference
