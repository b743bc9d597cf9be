"""What a sweep says of the cell's match and impedance, and what has changed since the last one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tcell import design, files, sweep
from tcell._base.checks import Floats
from tcell._base.constants import C0
from tcell._base.words import megahertz
from tcell._lessons import solving
from tcell._lessons.measure_with_a_cell.job import Job
from tcell._lessons.measure_with_a_cell.prediction import predict, predict_with_device
from tcell._lessons.measure_with_a_cell.results import Curve, Panel, Panels, Profile

_MOST_OHMS = 500
_LEAST_NEW_WAVE = 1e-5  # −100 dB, so that two equal sweeps can be drawn


@dataclass(frozen=True)
class Quantity:
    """A measure of one S-parameter. It can be infinite, so it is held at a `ceiling`."""

    name: str
    unit: str
    parameter: str
    formula: Callable[[NDArray], Floats]
    ceiling: float
    higher_is_worse: bool = True

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def wave_in(self, data: files.Sweep) -> NDArray | None:
        """Its S-parameter, if the sweep has that."""
        return data.reflection if self.parameter == "S11" else data.transmission

    def of(self, wave: NDArray) -> Floats:
        return np.minimum(self.formula(wave), self.ceiling)


RETURN_LOSS = Quantity("Return loss", "dB", "S11", sweep.return_loss, 100, higher_is_worse=False)
VSWR = Quantity("VSWR", "", "S11", sweep.vswr, 20)
INSERTION_LOSS = Quantity("Insertion loss", "dB", "S21", sweep.insertion_loss, 150)


def match(job: Job, percent_used: float) -> Panels:
    """Each panel has the measured curve, and then any predicted ones: empty, and with a device."""
    data = job.files.sweep()
    prediction = predict(job, data)
    solved = {
        "predicted": prediction.sweep,
        "predicted with the device": predict_with_device(job, data),
    }
    part = _lower_part(data, percent_used)
    frequency = data.frequency[part]
    panels, sentences = [], [bench_fault(job, data), f"The worst of {frequency.size:,} points."]
    for quantity in (RETURN_LOSS, VSWR, INSERTION_LOSS):
        wave = quantity.wave_in(data)
        if wave is None:
            panels.append(Panel(quantity.label, [], f"The file has no {quantity.parameter}."))
            continue
        measured = Curve(quantity.label, frequency, quantity.of(wave[part]))
        predicted = (_predicted(quantity, *each, up_to=frequency[-1]) for each in solved.items())
        panels.append(Panel(quantity.label, [measured, *filter(None, predicted)]))
        sentences.append(_worst_point(quantity, measured))
    return Panels(
        panels=panels,
        span=frequency[[0, -1]],
        caption=" ".join(filter(None, [*sentences, prediction.remark, _device_remark(job)])),
        simulated=data.simulated,
    )


def _device_remark(job: Job) -> str:
    spec = job.cell.spec
    if not (spec and spec._has_device) or spec._why_out_of_reach:
        return ""
    device = f"the device, a metal box of {design.box_words(spec._device)}"
    if job.values["solve"]:
        return f"A dotted prediction is with {device}."
    return f"Press “{solving.BUTTON}” to add a prediction with {device}."


def bench_fault(job: Job, data: files.Sweep) -> str:
    """Words for a bad joint or a missing load, or "". The cell is taken to begin at the port."""
    if data.reflection is None:
        return ""
    length = job.cell.rough_length_cm / 100
    middle = length / 4, 3 * length / 4
    return sweep.bench_fault(data.frequency, data.reflection, *middle, data.reference_impedance)


def _lower_part(data: files.Sweep, percent: float) -> slice:
    return slice(max(2, round(data.frequency.size * percent / 100)))


def _predicted(
    quantity: Quantity, label: str, solved: files.Sweep | None, up_to: float
) -> Curve | None:
    wave = quantity.wave_in(solved) if solved else None
    if solved is None or wave is None or solved.frequency[0] > up_to:
        return None
    shown = solved.frequency <= up_to
    return Curve(label, solved.frequency[shown], quantity.of(wave[shown]))


def _worst_point(quantity: Quantity, curve: Curve) -> str:
    at = curve.y.argmax() if quantity.higher_is_worse else curve.y.argmin()
    over = "over " if curve.y[at] == quantity.ceiling else ""
    return f"{quantity.label}: {over}{curve.y[at]:.2f} at {megahertz(curve.x[at], 5)}."


def impedance(job: Job, percent_used: float) -> Profile:
    data = job.files.sweep()
    if not job.files.has_sweep:
        job.warn_if_example_is_foreign()
    if data.reflection is None or not np.iscomplexobj(data.reflection):
        return Profile(
            measured=None,
            why_empty="The file has no S11 with phase.",
            caption="The impedance along the cell needs both the magnitude and the phase of S11.",
            simulated=data.simulated,
        )
    part = _lower_part(data, percent_used)
    frequency, s11, reference = (
        data.frequency[part],
        data.reflection[part],
        data.reference_impedance,
    )
    cell, begin = job.cell, job.values["cell_start_cm"]
    lengths = cell.lengths_cm()

    distance = begin + np.linspace(-0.3, 1.5, 361) * (lengths[0] if lengths else 100)
    ohms = sweep.impedance_profile(frequency, s11, distance / 100, reference)
    label = "from the sweep" if ohms.max() < _MOST_OHMS else f"from the sweep, up to {_MOST_OHMS} Ω"
    measured = Curve(label, distance, np.minimum(ohms, _MOST_OHMS))
    blur = f"Steps are blurred over {100 * C0 / (2 * frequency[-1]):.3g} cm."
    if lengths is None:
        caption = f"{bench_fault(job, data)} Give overall_length_cm, and we can look for a plateau."
        return Profile(
            measured=measured, caption=f"{caption} {blur}".strip(), simulated=data.simulated
        )

    overall, stretch = lengths
    ends = begin + (overall + np.array([-stretch, stretch])) / 2
    plateau = sweep.find_plateau(frequency, s11, ends[0] / 100, ends[1] / 100, reference)
    should_be = f"From the {cell.known_from}, it should be {cell.impedance:.1f} Ω."
    return Profile(
        measured=measured,
        cell_ends=(begin, begin + overall),
        expected=Curve(f"from the {cell.known_from}", ends, np.full(2, cell.impedance)),
        caption=f"{plateau} {should_be} {blur}",
        simulated=data.simulated,
    )


def difference(job: Job) -> Panels:
    has_reference = bool(job.values["reference_file"])
    if has_reference and not job.files.has_sweep:
        raise ValueError("there is a reference_file, but no sweep_file to compare with it")
    if job.files.has_sweep and not has_reference:
        return Panels(
            panels=[Panel("", [], "There is no reference sweep.") for _ in range(3)],
            span=None,
            caption="Give reference_file, and the sweep is compared with it.",
        )
    data, earlier = job.files.sweep(), job.files.sweep("reference")
    shared = _shared_points(data, earlier)
    frequency = data.frequency[shared]

    panels, new_waves, sentences = [], [], []
    for quantity, title in ((INSERTION_LOSS, "Change in loss (dB)"), (VSWR, "Change in VSWR")):
        wave, then = quantity.wave_in(data), _resampled(earlier, quantity, onto=data)
        if wave is None or then is None:
            panels.append(Panel(title, [], f"The two files do not both have {quantity.parameter}."))
            continue
        now = wave[shared]
        change = quantity.of(now) - quantity.of(then)
        label = f"{quantity.name}, less the reference's"
        panels.append(Panel(title, [Curve(label, frequency, change)]))
        at = abs(change).argmax()
        amount = f"{change[at]:+.2f} {quantity.unit}".strip()
        sentences.append(
            f"{quantity.name} changes most at {megahertz(frequency[at], 5)}, by {amount}."
        )
        if np.iscomplexobj(now) and np.iscomplexobj(then):
            level = 20 * np.log10(np.maximum(abs(now - then), _LEAST_NEW_WAVE))
            new_waves.append(Curve(quantity.parameter, frequency, level))
    return Panels(
        panels=[*panels, Panel("New wave (dB)", new_waves, "This needs the phase in both files.")],
        span=frequency[[0, -1]],
        caption=" ".join(sentences) or "The two files have no S-parameter in common.",
        simulated=data.simulated or earlier.simulated,
    )


def _shared_points(data: files.Sweep, earlier: files.Sweep) -> NDArray[np.bool_]:
    """Which points of the sweep can be compared with the reference."""
    if data.reference_impedance != earlier.reference_impedance:
        raise ValueError(
            f"the sweep is referred to {data.reference_impedance:g} Ω and the reference to "
            f"{earlier.reference_impedance:g} Ω; save both with the same impedance"
        )
    shared = (earlier.frequency[0] <= data.frequency) & (data.frequency <= earlier.frequency[-1])
    if shared.sum() < 2:
        raise ValueError("the sweep and the reference have no range of frequency in common")
    return shared


@lru_cache(maxsize=2)
def _resampled(earlier: files.Sweep, quantity: Quantity, onto: files.Sweep) -> NDArray | None:
    wave = quantity.wave_in(earlier)
    if wave is None:
        return None
    return sweep.resampled(earlier.frequency, wave, onto.frequency[_shared_points(onto, earlier)])
