"""The printed tables of NBSIR 75-829, and the answers to its notebook's exercises."""

import numpy as np
import pytest
from scipy import optimize

from tcell import Cell, line
from tcell._constants import C0
from tcell.files import printed_values
from tests.notebook_text import worked_answers

SQUARE = Cell(width=0.5, height=0.5, septum_width=0.4128)
FLAT = Cell(width=0.5, height=0.3, septum_width=0.3605)


def recomputed(row):
    cell = {50: SQUARE, 30: FLAT}[row.height_cm]
    x, y = row.x_cm / 100, row.y_cm / 100
    ex, ey = cell.b * np.array(line.field(cell, x, y))
    angle = np.degrees(np.arctan2(ey, ex))
    values = {"Q0": line.q0(cell, x, y), "Ex": ex, "Ey": ey, "E": np.hypot(ex, ey), "angle": angle}
    return values[row.quantity]


def test_all_printed_numbers_agree_but_two_misprints():
    table = printed_values("nbsir_75_829_tables.csv")
    wrong = {
        (row.table, row.x_cm, row.y_cm, row.printed): round(float(recomputed(row)), 3)
        for row in table.itertuples()
        if abs(recomputed(row) - row.printed) > (0.01 if row.quantity == "angle" else 0.001)
    }
    assert len(table) == 358
    assert wrong == {(1, 0, 15, 0.248): 0.284, (10, 20, 0, 90): 0}


def test_the_fifty_ohm_cells_are_nearer_fifty_two():
    assert [line.impedance(SQUARE), line.impedance(FLAT)] == pytest.approx([52, 52], abs=0.1)


def test_worked_answers():
    first, second, third, fourth = worked_answers("nbsir_75_829")

    def mismatch(septum_width):
        return line.impedance(Cell(width=0.5, height=0.5, septum_width=septum_width)) - 50

    septum_cm = 100 * optimize.brentq(mismatch, 0.3, 0.49)
    assert f"{septum_cm:.2f} cm" in first and f"{25 - septum_cm / 2:.2f} cm" in first

    volts = np.sqrt(line.impedance(SQUARE))
    midway, at_septum = line.field(SQUARE, 0, [0.125, 0])[1]
    assert f"{volts:.2f} V" in second and f"{volts / SQUARE.b:.1f} V/m" in second
    assert f"{midway * SQUARE.b:.3f}" in second and f"{volts * midway:.1f} V/m" in second
    assert f"{at_septum * SQUARE.b - 1:.0%}" in second

    factor = line.correction_factor(SQUARE, 0, 0.125, frequency=30e6, angle=0)
    assert f"{factor:.1f}" in third and f"−{60 + 10 * np.log10(factor):.1f} dBm" in third

    frequency = 2 * C0 / (2 * np.pi)
    loop = line.loop_resistance(SQUARE, 0, 0.1, area=0.01, frequency=frequency)
    assert loop == pytest.approx(line.dipole_resistance(SQUARE, 0, 0.1, length=0.02))
    assert f"{frequency / 1e6:.1f} MHz" in fourth
