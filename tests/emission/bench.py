"""A simulated bench with a known answer: a source, ambient signals, a cable and an amplifier.

Nothing here calls tcell. The cell enters only by its field per volt and its impedance.
"""

from types import SimpleNamespace

import numpy as np
from scipy.constants import c, mu_0

from tests.emission.test_fields import dipole_field

ETA = mu_0 * c
DIRECTION = np.array([2, 6, 3]) / 7
# In Hz, and the RMS moment of a wire in A·m. The line at 96.1 MHz lies under a station.
SOURCE = {48.07e6: 8e-6, 96.1e6: 3e-6, 144.21e6: 2.5e-6, 239.93e6: 1e-6, 480.3e6: 8e-6}
# In Hz, and RMS volts at the port.
STATIONS = {89.3e6: 9e-4, 96.1e6: 2e-4, 104.7e6: 6e-5}


def cable_loss(frequency):
    return 0.4 + 3 * np.sqrt(frequency / 1e9)


def amplifier_gain(frequency):
    return 22 - 4 * frequency / 1e9


def known_field(frequency, distance=3.0, height=0.8):
    """V/m of the wire, turned the worst way, over a ground plane, with a scan from 1 m to 4 m."""
    antenna = np.linspace([distance, 0, 1], [distance, 0, 4], 3001)
    k, up, mirror = 2 * np.pi * frequency / c, np.array([0, 0, height]), np.array([-1, -1, 1])
    totals = (
        (dipole_field(axis, antenna - up, k) + dipole_field(mirror * axis, antenna + up, k)) @ axis
        for axis in np.eye(3)[1:]
    )
    return SOURCE[frequency] * max(np.abs(total).max() for total in totals)


def trace(frequency, lines, seed=0, floor=2e-6):
    """What a peak detector shows: each of the {Hz: volts} `lines` in its nearest bin, on noise."""
    frequency = np.asarray(frequency, float)
    squares = floor**2 * 10 ** (np.random.default_rng(seed).normal(size=frequency.size) / 10)
    for at, volts in lines:
        if frequency[0] <= at <= frequency[-1]:
            squares[np.abs(frequency - at).argmin()] += volts**2
    return SimpleNamespace(frequency=frequency, voltage=np.sqrt(squares))


def write_files(folder, field_per_volt, ohms):
    """The files of one test, by the names of notebook 07's parameters."""

    def written(name, frequency, lines, seed):
        read = [(f, v * 10 ** ((amplifier_gain(f) - cable_loss(f)) / 20)) for f, v in lines]
        levels = 20 * np.log10(trace(frequency, read, seed).voltage / 1e-6)
        rows = "".join(f"{f:.0f},{dB:.3f}\n" for f, dB in zip(frequency, levels, strict=True))
        (folder / name).write_text(f"Frequency (Hz),Level (dBuV)\n{rows}")
        return str(folder / name)

    def seen(axis):
        share = DIRECTION[axis] * ohms * field_per_volt / 2
        return [*((f, share * moment) for f, moment in SOURCE.items()), *STATIONS.items()]

    low, high = np.linspace(30e6, 200e6, 1701), np.linspace(190e6, 600e6, 1201)
    bands = [written("x low.csv", low, seen(0), 0), written("x high.csv", high, seen(0), 1)]
    tabulated = np.linspace(1e6, 1e9, 500)
    (folder / "cable.s2p").write_text(
        "# Hz S DB R 50\n"
        + "".join(
            f"{f:.0f} -40 0 {-cable_loss(f):.4f} 0 {-cable_loss(f):.4f} 0 -40 0\n"
            for f in tabulated
        )
    )
    (folder / "amplifier.csv").write_text(
        "Frequency (MHz),Gain (dB)\n"
        + "".join(f"{f / 1e6:g},{amplifier_gain(f):.3f}\n" for f in (1e6, 4e8, 1e9))
    )
    return {
        "trace_file": ";".join(bands),
        "trace_file_2": written("y.csv", np.linspace(30e6, 600e6, 2001), seen(1), 2),
        "trace_file_3": written("z.csv", np.geomspace(30e6, 600e6, 1500), seen(2), 3),
        "ambient_file": written("empty.csv", np.linspace(25e6, 650e6, 2400), STATIONS.items(), 4),
        "loss_file": f"{folder / 'cable.s2p'};{folder / 'amplifier.csv'}",
    }
