"""Broadcasting, refusals and warnings of tcell.probe."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from tcell import Cell, OpenCell, Slab, ValidityWarning, probe
from tcell._base.constants import C0
from tcell.sketches import probe as sketch

CELL = Cell(width=2, height=2, septum_width=1.6)
WIRE = {"length": 0.5, "radius": 1e-3, "frequency": 1e6}
FUNCTIONS = [probe.input_impedance, probe.coupling, probe.report_terms, probe.program_terms]


def test_lengths_and_frequencies_broadcast():
    lengths, frequencies = np.linspace(0.1, 0.9, 300)[:, None], [2e7, 1e3, 2e7]
    grid = probe.input_impedance(CELL, length=lengths, radius=1e-3, frequency=frequencies)
    assert grid.shape == (300, 3)
    for i, j in (0, 0), (150, 1), (299, 2):
        one = probe.input_impedance(
            CELL, length=lengths[i, 0], radius=1e-3, frequency=frequencies[j]
        )
        assert isinstance(one, complex)
        assert grid[i, j] == pytest.approx(one, rel=1e-12)


def test_no_points_give_no_results():
    assert probe.input_impedance(CELL, **WIRE | {"length": []}).shape == (0,)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"length": 1.0}, "length must be less than 1 m, where the probe would touch the septum"),
        ({"length": [0.5, 0]}, "length must be greater than zero, but it is 0 m"),
        ({"radius": np.nan}, "radius must be finite"),
        ({"radius": 0.75}, "radius must be less than 0.72 m"),
        ({"frequency": -1}, "frequency must be greater than zero"),
        ({"frequency": "1 MHz"}, "frequency must be a real number"),
        ({"frequency": 1e-300}, "frequency must be at least 4.77e-43 Hz.*but it is 1e-300 Hz"),
        ({"frequency": 1e12}, "frequency must be at most"),
        ({"frequency": C0 / 4}, "frequency must be clear of the upper chamber's cutoffs"),
        ({"length": [0.1, 0.2], "frequency": [1, 2, 3]}, "must broadcast together"),
        ({"length": np.full((2000, 1), 0.5), "frequency": np.ones(2000)}, "number of points"),
    ],
)
def test_bad_probes_are_refused(function, change, message):
    with pytest.raises(ValueError, match=message):
        function(CELL, **WIRE | change)


@pytest.mark.parametrize(
    "call",
    [
        *(lambda cell, f=f: f(cell, **WIRE) for f in FUNCTIONS),
        lambda cell: probe.impedance_terms(cell, **WIRE),
        lambda cell: probe.collin_impedance(cell, **WIRE),
        lambda cell: probe.te10_resistances(cell, **WIRE),
        lambda cell: probe.dipole_resistance(cell, length=0.5, frequency=1e6),
        lambda cell: probe.gap_factor(cell, 0, frequency=1e6),
        lambda cell: probe.mode_weight(cell, 1, 0, length=0.5, frequency=1e6),
        lambda cell: sketch.cross_section(None, cell, length=0.5, radius=1e-3),
        lambda cell: sketch.perspective(None, cell, length=0.5, centre_length=2, taper_length=1),
    ],
)
def test_open_and_loaded_cells_are_refused(call):
    plates = OpenCell(plate_width=2, septum_width=1.6, upper_height=1, lower_height=1)
    with pytest.raises(ValueError, match="needs a closed Cell"):
        call(plates)
    slab = Slab(width=1, bottom=-1, top=-0.5, permittivity=2.1)
    with pytest.raises(ValueError, match="this one has slabs"):
        call(Cell(width=2, height=2, septum_width=1.6, slabs=[slab]))


@pytest.mark.parametrize("function", [probe.impedance_terms, probe.report_terms])
def test_the_lowest_frequencies_keep_the_static_limit(function):
    frequency = np.array([1e3, 1.0, 1e-10, 1e-42])
    terms = function(CELL, **WIRE | {"frequency": frequency})
    for constant in terms.resistance, terms.reactance * frequency, terms.gap_reactance / frequency:
        np.testing.assert_allclose(constant, constant[0], rtol=1e-8)


@pytest.mark.filterwarnings("ignore::tcell.ValidityWarning")
def test_extreme_arguments_give_finite_values_or_a_refusal():
    random, answered = np.random.default_rng(1054), 0
    for _ in range(60):
        size, length, radius, frequency, alpha, source = 10 ** random.uniform(
            [-20, -12, -25, -60, -60, -300], [25, 0, -0.5, 9, 20, 300]
        )
        cell = Cell(width=2 * size, height=2 * size, septum_width=1.6 * size)
        low = {"length": length * size, "frequency": frequency / size}
        wire = low | {"radius": radius * size}
        for function, arguments in [
            (probe.input_impedance, wire),
            (probe.coupling, wire | {"source_impedance": source}),
            (probe.report_terms, wire),
            (probe.program_terms, wire),
            (probe.dipole_resistance, low),
            (probe.gap_factor, {"alpha": alpha / size, "frequency": frequency / size}),
            (probe.mode_weight, low | {"m": 3, "alpha": alpha / size}),
        ]:
            try:
                result = function(cell, **arguments)
            except ValueError as error:
                assert " must be " in str(error)
            else:
                assert np.isfinite(result).all(), (function, cell, arguments)
                answered += 1
    assert answered > 200


def test_a_probe_may_not_touch_a_thick_raised_septum():
    cell = Cell(width=2, height=2, septum_width=1.6, septum_offset=0.2, septum_thickness=0.2)
    with pytest.raises(ValueError, match="touch the septum"):
        probe.input_impedance(cell, **WIRE | {"length": 0.7})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: probe.input_impedance(2.0, **WIRE), "needs a tcell.Cell"),
        (lambda: probe.coupling(CELL, source_impedance=0, **WIRE), "source_impedance"),
        (lambda: probe.report_terms(CELL, lower_width=1.5, **WIRE), "lower_width must be greater"),
        (lambda: probe.mode_weight(CELL, 2, 0, length=0.5, frequency=1e6), "m must be an odd"),
        (lambda: probe.gap_factor(CELL, np.inf, frequency=1e6), "alpha must be finite"),
        (lambda: probe.collin_impedance(CELL, **WIRE), "carries TE10 alone"),
        (lambda: probe.te10_resistances(CELL, **WIRE), "carries TE10 alone"),
        (lambda: probe.program_terms(CELL, **WIRE | {"frequency": 1e5}), "report's program"),
        (lambda: probe.program_terms(CELL, **WIRE | {"radius": [1e-3]}), "single number"),
        (lambda: probe.program_terms(CELL, **WIRE | {"length": [0.9] * 999}), "fewer lengths"),
        (lambda: probe.program_terms(CELL, **WIRE | {"length": 0.9999}), "longest sum"),
        (
            lambda: probe.input_impedance(CELL, **WIRE | {"frequency": np.arange(1, 30_000)}),
            "different pairs",
        ),
        (
            lambda: probe.input_impedance(Cell(width=2, height=2, septum_width=1e-3), **WIRE),
            "at most 300",
        ),
    ],
)
def test_other_bad_requests_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("function", FUNCTIONS[:3])
@pytest.mark.parametrize(
    ("cell", "change", "message"),
    [
        (Cell(width=2, height=2, septum_width=1), {}, "gap of 0.5 m is not small"),
        (Cell(width=2, height=0.4, septum_width=1.4), {"length": 0.1}, "gap of 0.3 m is not small"),
        (CELL, {"radius": 0.07, "length": 0.9}, "not thin"),
        (CELL, {"length": [0.5, 0.005]}, "length 0.005 m is not thin"),
        (Cell(width=0.1, height=2, septum_width=0.09), {}, "rounding spoils them"),
        (CELL, {"frequency": 4.6e7}, "46 MHz is not low.* 44.85 MHz"),
        (Cell(width=4, height=2, septum_width=2.8), {"frequency": 2.4e7}, "up to 23.86 MHz"),
    ],
)
def test_each_assumption_has_its_warning(function, cell, change, message):
    with pytest.warns(ValidityWarning, match=message) as caught:
        function(cell, **WIRE | change)
    assert [warning.filename for warning in caught] == [__file__]


def test_sketches_refuse_a_probe_that_touches_the_septum():
    ax = Figure().subplots()
    with pytest.raises(ValueError, match="touch the septum"):
        sketch.cross_section(ax, CELL, length=1.0, radius=1e-3)
    with pytest.raises(ValueError, match="touch the septum"):
        sketch.perspective(ax, CELL, length=1.0, centre_length=2, taper_length=1)
