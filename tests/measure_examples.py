"""The simulated files of notebook 07. `python -m tests.measure_examples` writes them."""

from dataclasses import replace

import numpy as np

from tcell import emission, files, line, taper
from tcell._base.resources import DATA

SPEC = files.CellSpec(
    kind="closed",
    width=0.5,
    height=0.3,
    septum_width=0.3605,
    septum_thickness=0.0,
    centre_length=0.5,
    taper_length=0.25,
)
UNTRIMMED = replace(SPEC, septum_width=0.3736)
CELL = SPEC.section
DESCRIPTION = "50 x 30 cm cell with a 36.05 cm septum"

# The device: a wire and a loop driven in phase by a 24 MHz clock, whose even harmonics are weak.
CLOCK = 24e6
ELECTRIC = np.array([2e-6, 6e-6, 3e-6])
MAGNETIC = np.array([1e-6, 0.5e-6, 2e-6])
NOISE_FLOOR_DBM = -100
# Stations that leak in: Hz, and dBm at the analyser. One lies on the clock's fourth harmonic.
STATIONS = {89.5e6: -55.0, 96e6: -74.0, 104.5e6: -68.0}


def moments(frequency):
    """The device's RMS moments in A·m and A·m² at harmonics of its clock."""
    harmonic = np.round(frequency / CLOCK)[..., None]
    strength = np.where(harmonic % 2, 1.0, 0.2) / harmonic
    return strength * ELECTRIC, strength * MAGNETIC


def sweep_text(spec, seed):
    frequency = np.arange(1, 1241) * 0.5e6
    exact = np.array(taper.sweep(spec.whole, frequency))
    rng = np.random.default_rng(seed)
    s11, s21 = exact + 2e-4 * (rng.normal(size=exact.shape) + 1j * rng.normal(size=exact.shape))
    rows = (
        f"{f / 1e6:.1f} {a.real:.5f} {a.imag:.5f} {b.real:.5f} {b.imag:.5f} 0 0 0 0\n"
        for f, a, b in zip(frequency, s11, s21, strict=True)
    )
    return (
        "! Simulated, not measured: tcell.taper's solution, with noise, for a 50 x 30 cm cell\n"
        f"! with a {100 * spec.septum_width:g} cm septum, a 50 cm centre and 25 cm tapers.\n"
        "! S12 and S22 are left at zero.\n# MHz S RI R 50\n" + "".join(rows)
    )


def levels(frequency, axis, stations=()):
    """dBm at the analyser with the device's "x", "y" or "z" axis upright, or with no device."""
    noise = np.random.default_rng("xyz-".index(axis)).normal(size=frequency.size)
    total = emission.from_decibels(NOISE_FLOOR_DBM + noise, "dBm")
    for station in stations:
        total += (frequency == station) * emission.from_decibels(STATIONS[station], "dBm")
    if axis in "xyz":
        # Turning the device through the three orientations permutes its axes cyclically.
        electric, magnetic = (
            np.roll(m, 1 - "xyz".index(axis), axis=-1) for m in moments(frequency)
        )
        power, _ = line.port_powers(
            CELL, 0, CELL.b / 2, frequency=frequency, electric=electric, magnetic=magnetic
        )
        # The analyser is taken to see the wave's voltage, and shows it as a power in 50 Ω.
        total += power * line.impedance(CELL) / 50 * (frequency % CLOCK == 0)
    return emission.decibels(total, "dBm")


def trace_text(axis):
    frequency = np.arange(60, 501) * 0.5e6
    rows = zip(frequency, levels(frequency, axis), strict=True)
    return (
        f"# Simulated, not measured: a 24 MHz clock in a {DESCRIPTION}; its {axis} axis upright\n"
        "frequency (MHz),level (dBm)\n" + "".join(f"{f / 1e6:.1f},{dBm:.2f}\n" for f, dBm in rows)
    )


def emission_text():
    frequency = np.arange(60, 801) * 0.5e6
    columns = np.transpose([levels(frequency, axis, STATIONS) for axis in "xyz-"])
    rows = (
        f"{f / 1e6:.1f}," + ",".join(f"{dBm:.2f}" for dBm in row) + "\n"
        for f, row in zip(frequency, columns, strict=True)
    )
    return (
        f"# Simulated, not measured: a 24 MHz clock and three stations in a {DESCRIPTION}\n"
        "# Detector: peak\n"
        "frequency (MHz),x upright (dBm),y upright (dBm),z upright (dBm),empty cell (dBm)\n"
        + "".join(rows)
    )


def examples():
    traces = {f"measure_with_a_cell_trace_{axis}.csv": trace_text(axis) for axis in "xyz"}
    return {
        "measure_with_a_cell_sweep.s2p": sweep_text(SPEC, 7),
        "measure_with_a_cell_reference.s2p": sweep_text(UNTRIMMED, 8),
        "measure_with_a_cell_emission.csv": emission_text(),
        **traces,
    }


if __name__ == "__main__":
    for name, text in examples().items():
        (DATA / name).write_text(text, encoding="utf-8", newline="\n")
