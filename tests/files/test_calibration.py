"""A cell's measured field factor, in each form that a certificate or a test bench gives it."""

import pytest

from tcell.files import SettingError, read_calibration

# One watt gives 20 V/m at 30 MHz and 2 V/m at 300 MHz.
FORMS = [
    ("f (MHz),Field factor (√Ω/m)\n30,20\n300,2\n", {}),
    ("f (MHz),e0y [V/m/sqrt(W)]\n300,2\n30,20\n", {}),
    ("f (MHz),Field factor\n30,20\n300,2\n", {"level_unit": "sqrt(ohm)/m"}),
    ("f (MHz),Forward power for 10 V/m (W)\n30,0.25\n300,25\n", {}),
    ("Field strength (V/m);2\nMHz;Fwd (dBm);Rev (dBm)\n30;10;-9\n300;30;3\n", {}),
    ("MHz,Generator (dBm),Forward (mW),Field (V/m)\n30,-9,250,10\n300,-3,4000,4\n", {}),
    ("30 10\n300 30\n", {"frequency_unit": "MHz", "level_unit": "dBm", "field": 2}),
]


@pytest.mark.parametrize(("text", "arguments"), FORMS)
def test_forms(save, text, arguments):
    calibration = read_calibration(save(text), **arguments)
    assert calibration.frequency == pytest.approx([30e6, 300e6])
    assert calibration.field_factor == pytest.approx([20, 2])


def test_all_that_is_missing_is_asked_at_once(save):
    with pytest.raises(SettingError) as caught:
        read_calibration(save("30 10\n300 30\n"))
    assert set(caught.value.missing) == {"frequency_unit", "level_unit", "field"}


@pytest.mark.parametrize(
    ("text", "field", "message"),
    [
        ("MHz,Power for 10 V/m (W)\n30,1\n", 3, "field is 3, but the file says 10 V/m"),
        ("MHz,Power (W)\n30,1\n", -3, "field must be"),
        ("MHz,Power (W)\n30,0\n", 3, "above zero"),
        ("MHz,Power (W)\n0,1\n", 3, "above 0 Hz"),
        ("MHz,Net power (W)\n30,1\n", 3, "not the forward power"),
        ("MHz,Factor (√Ω/m)\n30,1\n", 3, "needs no field"),
        ("MHz,P (W),E (V/m)\n30,1,2\n", 3, "gives the field"),
        ("MHz,P (W),Ex (V/m),Ey (V/m)\n30,1,2,3\n", None, "could both be the field"),
    ],
)
def test_refusals(save, text, field, message):
    with pytest.raises(ValueError, match=message):
        read_calibration(save(text), field)
