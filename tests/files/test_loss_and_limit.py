"""A cable's loss and a user's own limit."""

import numpy as np
import pytest

from tcell.files import list_columns, read_limit, read_loss

LOSSES = {
    "a.csv": ("f (MHz),Cable loss (dB)\n30,6\n300,20\n", {}),
    "gain.csv": ("MHz;Gain\n300;-20\n30;-6,0\n", {}),
    "beside others.csv": (
        "MHz,Return loss (dB),Attenuation (dB),VSWR\n30,25,6,1.1\n300,22,20,1.2\n",
        {},
    ),
    "bare.txt": ("30e6 6\n300e6 20\n", {"frequency_unit": "Hz", "kind": "loss"}),
    "negative.csv": ("Hz,dB\n30e6,-6\n300e6,-20\n", {"kind": "gain"}),
    "s21.csv": ("MHz,S11 (dB),S21 (dB),S21 phase\n30,-25,-6,1\n300,-22,-20,2\n", {}),
    "s21 alone.csv": ("MHz,S21\n30,-6\n300,-20\n", {"magnitude_unit": "dB"}),
    "parts.csv": ("MHz,S21 re,S21 im\n30,0,0.50118723\n300,0.06,-0.08\n", {}),
    "a.s2p": ("# MHz DB\n30 -25 0 -6 10 -7 0 -25 0\n300 -22 0 -20 20 -7 0 -22 0\n", {}),
    "back.s2p": (
        "# MHz DB\n30 -25 0 -7 10 -6 0 -25 0\n300 -22 0 -7 20 -20 0 -22 0\n",
        {"ports": (2, 1)},
    ),
}


@pytest.mark.parametrize("name", LOSSES)
def test_losses(save, name):
    text, arguments = LOSSES[name]
    loss = read_loss(save(text, name), **arguments)
    assert loss.frequency == pytest.approx([30e6, 300e6])
    assert loss.decibels == pytest.approx([6, 20])


def test_a_preamplifier_has_a_negative_loss(save):
    assert read_loss(save("MHz,gain (dB)\n30,20\n")).decibels == [-20]
    doubtful = read_loss(save("MHz,insertion loss (dB)\n30,-3\n"))
    assert doubtful.decibels == [-3]
    assert "read as a gain" in doubtful.notes[0]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("Hz,dB\n1,2\n", {}, "set kind to loss for .* or gain for"),
        ("Hz,gain\n1,2\n", {"kind": "loss"}, "is a gain, but kind says loss"),
        ("Hz,loss (dB/m)\n1,2\n", {}, "is in dB/m"),
        ("Hz,level (dBm)\n1,2\n", {"kind": "loss"}, "is in dBm"),
        ("Hz,loss\n1,2\n", {"magnitude_unit": "linear"}, "magnitude_unit"),
        ("Hz,return loss\n1,2\n", {"kind": "loss"}, "is a reflection"),
        ("Hz,S11 (dB)\n1,-2\n", {}, "no transmission"),
        ("# Hz S RI R 50\n1 .5 0\n", {}, "no transmission"),
        ("Hz,S21 (linear)\n1,0\n2,1\n", {}, "endless loss"),
    ],
)
def test_refused_losses(save, text, arguments, message):
    with pytest.raises(ValueError, match=message):
        read_loss(save(text), **arguments)


LIMITS = {
    "steps": "f (MHz),QP limit at 3 m (dBµV/m)\n30,40\n230,40\n230,60\n1000,60\n",
    "bands": "Detector: quasi-peak\nDistance: 3 m\nStart (MHz);Stop (GHz);Limit (µV/m)\n"
    "30;0,23;100\n230;1;1000\n",
    "from and to": "From (MHz),To,Quasi-peak dBuV/m @ 3m\n30,230,40\n230,1000,60\n",
}


@pytest.mark.parametrize("form", LIMITS)
def test_limits(save, form):
    limit = read_limit(save(LIMITS[form]))
    assert limit.frequency == pytest.approx([30e6, 230e6, 230e6, 1e9])
    assert limit.field == pytest.approx([1e-4, 1e-4, 1e-3, 1e-3])
    assert (limit.detector, limit.distance, limit.notes) == ("quasi-peak", 3, ())
    assert len(list_columns(save(LIMITS[form]))) == 1


def test_a_step_down_keeps_its_order(save):
    limit = read_limit(save("1,60\n2,60\n2,40\n3,40\n"), frequency_unit="GHz", level_unit="dBuV/m")
    assert np.log10(limit.field) == pytest.approx([-3, -3, -4, -4])
    assert (limit.detector, limit.distance) == (None, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MHz,dBµA/m\n1,40\n2,40\n", "is in dBµA/m, but"),
        ("MHz,V/m\n1,1\n3,1\n2,1\n", "line 4, .* must not fall"),
        ("MHz,V/m\n1,1\n2,1\n2,2\n2,3\n", "line 5, .* third time"),
        ("MHz,V/m\n1,1\n", "two different frequencies"),
        ("MHz,V/m\n0,1\n1,1\n", "above 0 Hz"),
        ("MHz,V/m\n1,0\n2,1\n", "above zero"),
        ("start (MHz),stop (MHz),V/m\n1,3,1\n2,4,1\n", "line 2, .* must not overlap"),
        ("MHz,peak (V/m),average (V/m)\n1,2,1\n3,4,1\n", "2 for peak .* or 3 for average"),
    ],
)
def test_refused_limits(save, text, message):
    with pytest.raises(ValueError, match=message):
        read_limit(save(text))


@pytest.mark.parametrize(
    "text",
    [
        "Frequency,Limit (dBuV)\n150 kHz - 0.5 MHz,66 to 56\n1-6 GHz,50\n",
        "Start (kHz),Stop (GHz),From (dBuV),To (dBuV)\n150,0.0005,66,56\n1e6,6,50,50\n",
    ],
)
def test_a_limit_at_the_port_with_a_slope_and_a_gap(save, text):
    limit = read_limit(save(text))
    assert limit.frequency == pytest.approx([150e3, 500e3, 1e9, 6e9])
    assert 20 * np.log10(limit.field / 1e-6) == pytest.approx([66, 56, 50, 50])
    assert (limit.at_port, limit.distance, limit.site) == (True, None, None)
    assert np.array(limit.gaps) == pytest.approx(np.array([[500e3, 1e9]]))
    assert "a voltage at the port, not a field" in limit.notes[-1]


def test_a_field_does_not_become_a_limit_at_the_port(save):
    beside = read_limit(save("MHz,Reading (dBuV),Limit (dBuV/m)\n30,1,40\n300,2,40\n"))
    assert not beside.at_port and beside.field == pytest.approx([1e-4, 1e-4])
    path = save("MHz,Limit at 10 m (dBuV)\n30,40\n300,40\n")
    with pytest.raises(ValueError, match="has a distance or a site; set level_unit to dBµV/m"):
        read_limit(path)
    meant = read_limit(path, level_unit="dBuV/m")
    assert (meant.at_port, meant.distance) == (False, 10)
    with pytest.raises(ValueError, match="which has no distance"):
        read_limit(save("MHz,dBuV\n30,40\n300,40\n"), distance=3)


@pytest.mark.parametrize(
    ("title", "arguments", "site", "distance", "notes"),
    [
        ("Site: free space", {"distance": 5}, "free space", 5, 0),
        ("# For a 10 m OATS", {}, "ground plane", 10, 2),
        ("# For a 10 m OATS", {"site": "free space", "distance": 3}, "free space", 3, 0),
        ("# With 2 m of cable", {}, None, None, 0),
        ("# The far field, at 3 m or at 10 m", {}, None, None, 1),
    ],
)
def test_the_site_and_the_distance(save, title, arguments, site, distance, notes):
    limit = read_limit(save(f"{title}\nMHz,dBuV/m\n30,40\n300,40\n"), **arguments)
    assert (limit.site, limit.distance, len(limit.notes)) == (site, distance, notes)


@pytest.mark.parametrize(
    "rows", ['0.15,230,40.5\n230,"1,000",47\n', "0,15;230;40,5\n230;1.000;47\n"]
)
def test_a_spreadsheet_s_thousands_in_a_band_s_stop(save, rows):
    limit = read_limit(save(f"Start (MHz),Stop (MHz),dBuV/m\n{rows}"))
    assert limit.frequency == pytest.approx([0.15e6, 230e6, 230e6, 1e9])


def test_a_column_of_distances(save):
    text = "MHz,Limit (uV/m),Distance (m)\n30-88,100,10\n88-216,150,{}\n"
    assert read_limit(save(text.format(10))).distance == 10
    with pytest.raises(ValueError, match=r"line 3, .* one distance"):
        read_limit(save(text.format(3)))
