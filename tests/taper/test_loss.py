"""The loss of the walls, and the stray capacitance of the ports."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import c, mu_0

from tcell import Cell, TaperedCell, ValidityWarning, line, taper
from tests.taper.cells import NBS, whole_of

SHEET = whole_of("sheet")


def surface_resistance(frequency, conductivity):
    return np.sqrt(np.pi * frequency * mu_0 / conductivity)


def uniform(**sizes):
    return TaperedCell(section=Cell(**sizes), centre_length=0.4, taper_length=0.1, end_scale=1)


@pytest.mark.parametrize(("thickness", "offset"), [(35e-6, 0), (1e-3, 0.06), (0.02, 0)])
def test_a_uniform_line_loses_and_lags_as_wheelers_rule_says(thickness, offset):
    def sizes(n):
        return {
            "width": 0.5 + 2 * n,
            "height": 0.3 + 2 * n,
            "septum_width": 0.33 - 2 * n,
            "septum_thickness": thickness - 2 * n,
            "septum_offset": offset,
        }

    whole, frequency, n = uniform(**sizes(0)), np.array([50e6, 200e6]), thickness / 100
    thinner, ohms, thicker = (line.impedance(Cell(**sizes(each))) for each in (n, 0, -n))
    resistance = surface_resistance(frequency, 5.8e7) / (mu_0 * c) * (thinner - thicker) / (2 * n)
    perfect, lossy = (
        taper.sweep(whole, frequency, ohms, conductivity=metal)[1] for metal in (None, "copper")
    )
    nepers = resistance / (2 * ohms) * whole.length
    assert np.log(perfect / lossy) == pytest.approx((1 + 1j) * nepers, rel=0.01)


def test_te101_of_a_plain_box_has_the_closed_forms_q():
    # A narrow foil lies across this mode's field, so it adds only the loss of its two faces.
    a, b, strip = 0.5, 0.3, 0.05
    whole = uniform(width=a, height=b, septum_width=strip, septum_thickness=5e-5)
    d = whole.length
    found = taper.resonances(whole, 330e6, conductivity=1e8)
    ours = next(each for each in found if each.name == "TE101")
    kx, kz = np.pi / a, np.pi / d
    k = np.hypot(kx, kz)
    box = k**2 * a * d / 2 + kx**2 * b * d + kz**2 * a * b
    foil = d * (k**2 * strip / 2 + (kz**2 - kx**2) * np.sin(kx * strip) / (2 * kx))
    ohms = surface_resistance(k * c / (2 * np.pi), 1e8)
    expected = k * mu_0 * c * (k**2 * a * b * d / 4) / (ohms * (box + foil))
    assert not ours.loaded
    assert ours.quality == pytest.approx(expected, rel=0.01)


def test_a_dip_absorbs_what_its_two_qs_say():
    def te111(metal):
        return next(r for r in taper.resonances(SHEET, 560e6, conductivity=metal) if r.loaded)

    perfect, lossy = te111(None), te111("stainless steel")
    frequency = lossy.frequency * (1 + np.linspace(-1, 1, 801) / lossy.quality)
    ohms = line.impedance(SHEET.end_section)
    s11, s21 = taper.sweep(SHEET, frequency, ohms, conductivity="stainless steel")
    absorbed = 1 - abs(s11) ** 2 - abs(s21) ** 2
    # Half of the wave has the resonance's symmetry, and meets a one-port resonator.
    to_ports = lossy.quality / perfect.quality
    assert to_ports < 0.98
    assert absorbed.max() == pytest.approx(2 * to_ports * (1 - to_ports), rel=0.05)


def test_a_lossy_cell_is_passive_from_dc_and_its_loss_goes_as_the_root_of_the_resistivity():
    frequency = np.linspace(0, 700e6, 141)
    brass, better = (
        1 - (abs(np.array(taper.sweep(SHEET, frequency, conductivity=each))) ** 2).sum(axis=0)
        for each in ("Brass", 6e7)
    )
    assert brass[0] == pytest.approx(0, abs=1e-9)
    assert brass[1:].min() > 0
    assert brass[1:90] == pytest.approx(2 * better[1:90], rel=0.01)


def test_a_skin_as_deep_as_the_sheet_is_named():
    foil = replace(SHEET, section=replace(SHEET.section, septum_thickness=35e-6))
    with pytest.warns(ValidityWarning, match=r"0.035 mm below 14.3 MHz, and all of it below 3.57"):
        taper.sweep(foil, [1e6, 1e8], conductivity="copper")


@pytest.mark.parametrize("solve", [taper.sweep, taper.resonances])
@pytest.mark.parametrize(
    ("whole", "metal", "message"),
    [
        (NBS, "copper", "needs a septum_thickness of more than .* no finite loss"),
        (SHEET, "iron", "the metals are aluminium, brass"),
        (SHEET, 0, "conductivity must be greater than zero"),
        (SHEET, 58, "conductivity must be a metal's"),
        (SHEET, [1e7, 2e7], "single number"),
    ],
)
def test_a_loss_that_cannot_be_given_is_refused(solve, whole, metal, message):
    with pytest.raises(ValueError, match=message):
        solve(whole, 1e8, conductivity=metal)


def test_a_port_capacitance_is_a_shunt_on_each_side_of_the_cell():
    frequency, farads, ohms = 250e6, 4e-12, 75.0
    s11, s21 = taper.sweep(SHEET, frequency, ohms)
    bare = np.array([[s11, s21], [s21, s11]])
    one = np.eye(2)
    admittance = (one - bare) @ np.linalg.inv(
        one + bare
    ) + 2j * np.pi * frequency * farads * ohms * one
    expected = (one - admittance) @ np.linalg.inv(one + admittance)
    assert taper.sweep(SHEET, frequency, ohms, port_capacitance=farads) == pytest.approx(
        expected[0]
    )

    # The voltages at the two ports decide the field, so it is a sum of the bare cell's two fields.
    near, far = np.linalg.solve(one + bare, (one + expected)[0])
    z = np.array([-0.2, 0.2])
    ey = taper.field(SHEET, frequency, 0, 0.075, z, ohms)[1]
    loaded = taper.field(SHEET, frequency, 0, 0.075, z, ohms, port_capacitance=farads)[1]
    assert loaded == pytest.approx(near * ey + far * ey[::-1], rel=2e-3)

    band = taper.usable_band(NBS, port_capacitance=farads)
    at_top = taper.sweep(NBS, band.top, port_capacitance=farads)[0]
    assert abs(at_top) == pytest.approx(0.25 / 2.25, abs=2e-3)


@pytest.mark.parametrize("farads", [-1e-12, 0.3, np.nan])
def test_an_impossible_port_capacitance_is_refused(farads):
    with pytest.raises(ValueError, match="port_capacitance must be"):
        taper.sweep(NBS, 1e8, port_capacitance=farads)
