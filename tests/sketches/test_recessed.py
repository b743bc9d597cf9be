"""The drawings show the geometry and the values that they are given."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from tcell import recessed
from tcell.sketches import recessed as sketches

GUIDE = {"inner_radius": 0.0071374, "outer_radius": 0.041275, "frequency": 300e6}


def test_the_chart_puts_the_open_circuit_left_and_capacitance_on_top():
    assert np.allclose(sketches.smith_point([0, 1, 1j]), [[-1, 0, 0], [0, 0, 1]])


def test_the_drawn_pi_network_gives_the_end_capacitance():
    axes = Figure().subplots(3)
    port, capacitance = recessed.Junction(**GUIDE).two_port(), recessed.end_capacitance(**GUIDE)
    sketches.junction_circuits(axes, port, capacitance)
    labels = dict(text.get_text().split("\n") for text in axes[1].texts)
    bore, left, series, right = (
        float(labels[name].removesuffix(" mS").replace("j", "").replace("−", "-"))
        for name in ("circular TM₀₁, Yc₁", "Y₁₁ + Y₁₂", "−Y₁₂", "Y₂₂ + Y₁₂")
    )
    seen = right + 1 / (1 / series + 1 / (left + bore))
    assert seen == pytest.approx(2e3 * np.pi * 300e6 * capacitance, rel=0.02)


def test_an_impossible_tube_is_refused():
    with pytest.raises(ValueError, match="recess must be between"):
        sketches.tube(
            Figure().subplots(2), length=1, outer_radius=0.1, inner_radius=0.05, recess=2, angle=1
        )
