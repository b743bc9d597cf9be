"""The numbers that notebook 03 stores or quotes."""

import numpy as np
import pandas as pd
import pytest

from tcell import Cell, line, probe
from tcell._constants import C0
from tcell.files import data_path
from tests.notebook_text import worked_answers
from tests.references.probe_capacitance import capacitances

CELL = Cell(width=2, height=2, septum_width=1.6)
WIRE = {"length": 0.85, "radius": 1e-3, "frequency": 1e6}
STORED = pd.read_csv(data_path("tn_1054_finite_elements.csv"))


@pytest.mark.parametrize("case", list(STORED.itertuples()), ids=lambda case: str(case.length_m))
def test_stored_capacitances_are_those_of_the_finite_elements(case):
    farads, _ = capacitances(case.width_m / 2, case.height_m / 2, case.length_m, case.radius_m, 20)
    assert f"{1e12 * farads:.4g}" == f"{case.capacitance_pf:.4g}"


def test_worked_answers():
    def decibels(impedance, extra=0):
        return 10 * np.log10(100 * impedance.real / abs(impedance + extra + 50) ** 2)

    z = probe.input_impedance(CELL, **WIRE)
    half = probe.input_impedance(CELL, **WIRE | {"length": 0.5})
    in_the_open = 10 * (2e6 * np.pi / C0 * 0.85) ** 2
    coupling = probe.coupling(CELL, **WIRE)
    sign = 10 * np.log10(probe.report_terms(CELL, **WIRE).resistance / z.real)
    expected = [
        [
            f"{line.impedance(CELL) / 32:.2f} Ω",
            f"{half.real:.2f} Ω",
            f"{line.field(CELL, 0, 1)[1]:.2f} of",
        ],
        [f"{z.real:.2f} Ω", f"{z.imag / 1000:.1f} kΩ", f"{coupling:.1f} dBm"],
        [
            f"{-z.imag / (2e3 * np.pi):.2f} mH",
            f"{decibels(z.real):.1f} dB",
            f"{-z.imag / 100:.0f} Ω",
            f"{decibels(z.real, -z.imag / 100):.1f} dB",
        ],
        [f"{1000 * in_the_open:.2f} mΩ", f"{10 * np.log10(z.real / in_the_open):.1f} dB"],
        [
            f"{sign:.1f} dB",
            f"{decibels(probe.program_terms(CELL, **WIRE).impedance) - coupling:.1f} dB too high",
        ],
    ]
    missing = [
        number
        for answer, numbers in zip(worked_answers("tn_1054"), expected, strict=True)
        for number in numbers
        if number.replace("-", "−") not in answer
    ]
    assert not missing
