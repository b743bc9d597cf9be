"""The simulated files of notebook 07. `python -m tests.measure_examples` writes them."""

import numpy as np

from tcell import Cell, emission, line, modes
from tcell._resources import DATA

CELL = Cell(width=0.5, height=0.3, septum_width=0.3605)
LENGTHS = {"centre_length": 0.5, "taper_length": 0.25}
DESCRIPTION = "50 x 30 cm cell with a 36.05 cm septum"

# The device: a wire and a loop driven in phase by a 24 MHz clock, whose even harmonics are weak.
CLOCK = 24e6
ELECTRIC = np.array([2e-6, 6e-6, 3e-6])
MAGNETIC = np.array([1e-6, 0.5e-6, 2e-6])
NOISE_FLOOR_DBM = -100


def moments(frequency):
    """The device's RMS moments in A·m and A·m² at harmonics of its clock."""
    harmonic = np.round(frequency / CLOCK)[..., None]
    strength = np.where(harmonic % 2, 1.0, 0.2) / harmonic
    return strength * ELECTRIC, strength * MAGNETIC


def sweep_text():
    frequency = np.arange(1, 1241) * 0.5e6
    exact = np.array(modes.simulated_sweep(CELL, frequency, **LENGTHS, quality=200))
    rng = np.random.default_rng(7)
    s11, s21 = exact + 2e-4 * (rng.normal(size=exact.shape) + 1j * rng.normal(size=exact.shape))
    rows = (
        f"{f / 1e6:.1f} {a.real:.5f} {a.imag:.5f} {b.real:.5f} {b.imag:.5f} 0 0 0 0\n"
        for f, a, b in zip(frequency, s11, s21, strict=True)
    )
    return (
        f"! Simulated, not measured: a circuit model of a {DESCRIPTION},\n"
        "! a 50 cm centre section and 25 cm tapers. S12 and S22 are left at zero.\n"
        "# MHz S RI R 50\n" + "".join(rows)
    )


def trace_text(axis):
    frequency = np.arange(60, 501) * 0.5e6
    upright = "xyz".index(axis)
    # Turning the device through the three orientations permutes its axes cyclically.
    electric, magnetic = (np.roll(m, 1 - upright, axis=-1) for m in moments(frequency))
    power, _ = line.port_powers(
        CELL, 0, CELL.b / 2, frequency=frequency, electric=electric, magnetic=magnetic
    )
    noise = NOISE_FLOOR_DBM + np.random.default_rng(upright).normal(size=frequency.size)
    # The analyser is taken to see the wave's voltage, and shows it as a power in 50 Ω.
    shown = power * line.impedance(CELL) / 50
    total = shown * (frequency % CLOCK == 0) + emission.from_decibels(noise, "dBm")
    levels = emission.decibels(total, "dBm")
    return (
        f"# Simulated, not measured: a 24 MHz clock in a {DESCRIPTION}; its {axis} axis upright\n"
        "frequency (MHz),level (dBm)\n"
        + "".join(
            f"{f / 1e6:.1f},{level:.2f}\n" for f, level in zip(frequency, levels, strict=True)
        )
    )


def examples():
    traces = {f"measure_with_a_cell_trace_{axis}.csv": trace_text(axis) for axis in "xyz"}
    return {"measure_with_a_cell_sweep.s2p": sweep_text(), **traces}


if __name__ == "__main__":
    for name, text in examples().items():
        (DATA / name).write_text(text, encoding="utf-8", newline="\n")
