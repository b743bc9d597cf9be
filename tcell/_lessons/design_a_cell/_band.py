"""The whole cell: its band, its resonances, its match and its best septum."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from tcell import design, files, line, modes, taper
from tcell._base.checks import Floats
from tcell._base.constants import C0
from tcell._base.mismatch import vswr
from tcell._base.words import megahertz
from tcell.cell import Cell
from tcell.notebook import Table, cell_controls
from tcell.notebook.cell_controls import Values

_LISTED = 8
# A lossless cell reflects everything at a resonance, and an infinite VSWR cannot be drawn.
_MOST_REFLECTION = 0.99
_SEPTA = {"50 ohm": "50 Ω cross-section", "given": "your septum", "best": "best match"}
_ALONE = "the cross-section alone"


@dataclass(frozen=True)
class UsableBand:
    """The band, and for a cell without a list of resonances the `limits` that it has, by name."""

    band: design.WholeBand
    limits: dict[str, float]
    label: str


def usable_band(v: Values) -> UsableBand:
    spec = cell_controls.spec(v)
    band = spec.outlook(_LISTED)
    label = "usable band" if spec.kind == "closed" else "usable band, by rule of thumb"
    return UsableBand(band, {} if band.resonances else _other_limits(spec), label)


def _other_limits(spec: files.CellSpec) -> dict[str, float]:
    cell = spec.section
    if isinstance(cell, Cell):
        cutoffs = {f"{mode.name} cutoff": mode.frequency for mode in modes.cutoffs(cell, count=6)}
        return {"Quasi-static values hold": design.quasi_static_limit(cell)} | cutoffs
    rules = design.open_band(cell, length=spec._overall_length)
    assert rules.half_wave_length is not None
    return {
        "A tenth of a wave in the height": rules.quasi_static,
        "Half a wave in the height": rules.half_wave_height,
        "Half a wave in the width": rules.half_wave_width,
        "Half a wave in the length": rules.half_wave_length,
    }


def band_table(**v: Any) -> Table:
    found = usable_band(v)
    band = found.band
    if not band.resonances:
        frequencies = [frequency / 1e6 for frequency in found.limits.values()]
        return Table({"Limit": list(found.limits), "Frequency (MHz)": frequencies}, str(band))
    rows = [
        {
            "Resonance": one.name,
            "Solved (MHz)": one.frequency / 1e6 if band.solved else np.nan,
            "Q from the ports": float(f"{one.quality:.3g}") if one.quality else np.nan,
            "Cutoff (MHz)": one.mode.frequency / 1e6,
            "Mean length (MHz)": one.mean_length / 1e6,
            "Its error (%)": 100 * (one.mean_length / one.frequency - 1) if band.solved else np.nan,
            "Centred source excites it": "yes" if one.mode.excitable else "no",
        }
        for one in band.resonances
    ]
    first = band.resonances[0]
    caption = (
        f"{first.name} is at {megahertz(first.frequency)}; the mean-length rule puts it at "
        f"{megahertz(first.mean_length)}. A resonance with no Q is not loaded by the ports: only "
        "loss in the walls damps it, and a sweep of the perfect, empty cell does not show it."
    )
    digits = ".1f" if first.frequency > 1e8 else ".2f"
    formats = {name: digits for name in rows[0] if "MHz" in name}
    formats |= {"Its error (%)": "+.1f", "Q from the ports": ".6g"}
    # The export also has (86) with the overall and with the centre length. They are no bounds.
    exported = [
        row | {"Lowest (MHz)": one.low / 1e6, "Highest (MHz)": one.high / 1e6}
        for row, one in zip(rows, band.resonances, strict=True)
    ]
    return Table(exported, caption if band.solved else str(band), formats=formats, shown=rows)


@dataclass(frozen=True)
class MatchCurves:
    """VSWR between 50 Ω ports against `frequency`, by the name of each curve.

    Attributes
    ----------
    worst
        The VSWR that the caption gives.
    solved
        Whether the tapers were. If not, the only curve is that of the cross-section alone.
    resonance
        The name and frequency of the first, if the curves reach it.
    """

    frequency: Floats
    curves: dict[str, Floats]
    worst: float
    caption: str
    solved: bool = True
    resonance: tuple[str, float] | None = None


def predicted_match(v: Values) -> MatchCurves:
    spec = cell_controls.spec(v)
    if spec.why_unsolved:
        return _unsolved_match(spec)
    first, matched = spec.outlook(1).resonances[0], spec.match()
    frequency = np.linspace(0, 1.15 * first.frequency, 461)[1:]
    whole = _solved_vswr(spec, frequency)
    worst_at = frequency[whole[frequency <= matched.below].argmax()]
    caption = (
        f"Up to {megahertz(matched.below)}, which is {design.MATCHED_SHARE:.0%} of the first "
        f"resonance, the predicted VSWR is at most {matched.vswr:.3f}, near "
        f"{megahertz(worst_at, 3)}."
    )
    curves = {_ALONE: _uniform_line_vswr(spec, frequency), "the whole cell": whole}
    resonance = first.name, first.frequency
    return MatchCurves(frequency, curves, matched.vswr, caption, resonance=resonance)


def _unsolved_match(spec: files.CellSpec) -> MatchCurves:
    frequency = np.linspace(0, spec.outlook(1).top, 241)[1:]
    alone = _uniform_line_vswr(spec, frequency)
    caption = (
        f"The match of this cell is not predicted, because {spec.why_unsolved}. Its cross-section "
        f"alone gives a VSWR of up to {alone.max():.3f}; the ends will add to that."
    )
    return MatchCurves(frequency, {_ALONE: alone}, alone.max(), caption, solved=False)


def _solved_vswr(spec: files.CellSpec, frequency: Floats) -> Floats:
    return vswr(np.minimum(abs(taper.sweep(spec.whole, frequency)[0]), _MOST_REFLECTION))


def _uniform_line_vswr(spec: files.CellSpec, frequency: Floats) -> Floats:
    """As if the tapers kept the impedance of the cross-section: two equal and opposite steps."""
    cell = spec.section
    ohms = line.impedance(cell)
    delay = spec._overall_length * np.sqrt(line.effective_permittivity(cell)) / C0
    step, round_trip = (ohms - 50) / (ohms + 50), np.exp(-4j * np.pi * frequency * delay)
    return vswr(step * (1 - round_trip) / (1 - step**2 * round_trip))


def best_septa(v: Values) -> MatchCurves:
    spec = cell_controls.spec(v)
    if spec.why_unsolved:
        return _unsolved_match(spec)
    septa = _labelled_septa(spec)
    best = septa["best match"]
    frequency = np.linspace(0, best.below, 301)[1:]
    curves = {label: _solved_vswr(each.spec, frequency) for label, each in septa.items()}
    return MatchCurves(frequency, curves, best.vswr, _best_words(septa))


def best_septum_table(**v: Any) -> Table:
    spec = cell_controls.spec(v)
    formats = {"Width (cm)": ".5g", "At the small end (cm)": ".5g", "Worst VSWR": ".3f"}
    if spec.why_unsolved:
        caption = f"No best septum is sought, because {spec.why_unsolved}."
        return Table([_septum_row("your septum", spec, np.nan)], caption, formats=formats)
    septa = _labelled_septa(spec)
    rows = [_septum_row(label, each.spec, each.vswr) for label, each in septa.items()]
    saved = {"cell_best_match.toml": partial(files.write_cell, spec=septa["best match"].spec)}
    return Table(rows, _best_words(septa), formats=formats, files=saved)


def _labelled_septa(spec: files.CellSpec) -> dict[str, design.Septum]:
    septa = spec.septa()
    return {label: septa[name] for name, label in _SEPTA.items() if name in septa}


def _widths(spec: files.CellSpec) -> tuple[float, float]:
    """The septum's, in cm: in the centre and at the small end."""
    end = spec.end_septum_width or design.automatic_values(spec)["end_septum_width"]
    return 100 * spec.section.septum_width, 100 * end


def _best_words(septa: dict[str, design.Septum]) -> str:
    best, given = septa["best match"], septa["your septum"]
    centre, end = _widths(best.spec)
    return (
        f"A septum {centre:.5g} cm wide that ends {end:.5g} cm wide keeps the VSWR under "
        f"{best.vswr:.3f} up to {megahertz(best.below)}, a little short of the first resonance. "
        f"Yours reaches {given.vswr:.3f}."
    )


def _septum_row(label: str, spec: files.CellSpec, worst: float) -> dict[str, Any]:
    centre, end = _widths(spec)
    return {
        "Septum": label,
        "Width (cm)": centre,
        "At the small end (cm)": end,
        "Cross-section (Ω)": line.impedance(spec.section),
        "Worst VSWR": worst,
    }
