"""The verdict and its headline: what the bounds on each margin allow us to say."""

from dataclasses import dataclass

from tcell import design
from tcell._base.decibels import decibels
from tcell._base.words import listed, megahertz
from tcell.emission import _bands, _uncertainty
from tcell.emission._bands import Bands
from tcell.emission._chain import Chain
from tcell.emission._limits import LimitLine
from tcell.emission._lines import FLOOR, Line

# From the lowest reading of a pulsed signal to the highest. The first two can miss even a steady
# line, since they do not keep the highest level of a bin.
_DETECTORS = ("minimum", "sample", "average", "RMS", "quasi-peak", "peak")
_REMEDIES = {
    _uncertainty.MISMATCH: "The cell's mismatch can hide {:.1f} dB: calibrate the cell.",
    _uncertainty.SIZE: "The field's change over the device is worth {:.1f} dB: use a larger cell.",
    _uncertainty.SOURCE: "A loop or a wire can differ from the estimate by {:.1f} dB: measure that "
    "line on a site.",
    _uncertainty.SITE: "The limit's own site can differ by {:.1f} dB: estimate for that site.",
    _uncertainty.BIN: "Its place within its bin is worth {:.1f} dB: measure it in a narrower span. "
    "If it lies right on a step of the limit, the lower value holds.",
    _uncertainty.ANALYSER: "The analyser can be {:.1f} dB out: check it against a known level.",
    _uncertainty.AMBIENT: "Ambient and noise can add {:.1f} dB: shield the cell, or narrow the "
    "bandwidth.",
}


@dataclass(frozen=True)
class Scope:
    """Where the limit applies within the chosen range, divided by what can be said there."""

    judged: Bands
    unmeasured: Bands
    untabulated: Bands  # measured, but beyond a table of loss or of calibration
    overmoded: Bands
    not_chosen: Bands  # the rest of the limit's range
    top: design.Top | None


def without_a_limit(lines: tuple[Line, ...], chain: Chain) -> str:
    return f"No limit is chosen. {_strongest(lines, chain)}"


def judge(
    lines: tuple[Line, ...], chain: Chain, limit: LimitLine, scope: Scope, lacking: list[str]
) -> tuple[str, str]:
    """The verdict and the headline. `lacking` are the reasons why the traces can clear nothing."""
    judged = [each for each in lines if each.least_margin is not None]
    if not judged:
        why = f"UNDECIDED: no reading lies both in the cell's band and in that of {limit.name}."
        return "undecided", f"{why} {_strongest(lines, chain)}{_left_out(scope)}"

    bands = f"from {_bands.in_words(scope.judged)}" if scope.judged else "in no unbroken band"
    against = f"{limit.name} {_site(chain, limit)}, {bands}"
    own = [each for each in judged if _is_the_devices(each)]
    hiding = [each for each in judged if _may_be_over(each) and not _is_the_devices(each)]
    over = [each for each in own if (each.greatest_margin or 0) < 0]
    if over:
        which = f"Of {len(over)} lines over it, the worst" if len(over) > 1 else "The line over it"
        words = f"By estimate, OVER {against}. {which} is {_with_margin(over[0], chain)}."
        rest = [*_masking(hiding), *_gaps(scope)]
        return "over", " ".join([words, *rest]) + _left_out(scope)

    nearest = min(own, key=lambda each: each.least_margin or 0, default=None)
    doubts = [*_doubt(nearest), *_masking(hiding), *lacking, *_gaps(scope), *_beyond(lines)]
    words = f"{'UNDECIDED against' if doubts else 'By estimate, under'} {against}. "
    if nearest is None:
        words += "No line is clearly the device's."
    else:
        words += f"The nearest line is {_with_margin(nearest, chain)}."
    return "undecided" if doubts else "under", " ".join([words, *doubts]) + _left_out(scope)


def lacking_in(orientations: int, detectors: frozenset[str | None], limit: LimitLine) -> list[str]:
    reasons = []
    if orientations == 1 and not limit.at_port:
        reasons.append("Without all three orientations these are lower bounds: measure the others.")
    needed = limit.detector if limit.detector in _DETECTORS else "average"
    if low := [name for name in _DETECTORS[: _DETECTORS.index(needed)] if name in detectors]:
        reasons.append(f"The {listed(low)} detector can read too low: measure with the peak one.")
    return reasons


def _site(chain: Chain, limit: LimitLine) -> str:
    if chain.at_port:
        return "at the cell's port"

    def named(distance: float, height: float | None) -> str:
        return f"at {distance:g} m {'in free space' if height is None else 'over a ground plane'}"

    chosen, own = named(chain.distance, chain.device_height), _uncertainty.own_site(chain, limit)
    return chosen if named(*own) == chosen else f"(set {named(*own)}) {chosen}"


def _is_the_devices(line: Line) -> bool:
    return line.origin != FLOOR and not line.masked


def _may_be_over(line: Line) -> bool:
    return (line.least_margin or 0) < 0


def _doubt(line: Line | None) -> list[str]:
    """Why a line that may be over is not surely so, by the greatest cause."""
    if line is None or not _may_be_over(line):
        return []
    if line.greatest_margin is None:
        return ["It may be noise, or lie just outside these bands: measure it in a narrower span."]
    side = 0 if (line.margin or 0) < 0 else 1
    cause = max(line.uncertainty, key=lambda name: line.uncertainty[name][side])
    return [_REMEDIES[cause].format(line.uncertainty[cause][side])]


def _masking(hiding: list[Line]) -> list[str]:
    if not hiding:
        return []
    causes = {"the noise floor" if line.origin == FLOOR else "the ambient" for line in hiding}
    places = ", ".join(megahertz(line.frequency, 5).removesuffix(" MHz") for line in hiding[:3])
    more = f" and {len(hiding) - 3} more" if len(hiding) > 3 else ""
    how = "over" if all((line.margin or 0) < 0 for line in hiding) else "near or over"
    return [
        f"At {places} MHz{more}, {' or '.join(sorted(causes))} puts the reading {how} the limit "
        "and could hide a line: shield the cell, or narrow the bandwidth."
    ]


def _gaps(scope: Scope) -> list[str]:
    reasons = []
    if scope.unmeasured:
        where = _bands.in_words(scope.unmeasured)
        reasons.append(f"The traces leave out {where}: measure there, or choose a narrower range.")
    if scope.untabulated:
        where = _bands.in_words(scope.untabulated)
        reasons.append(f"The loss or the calibration is unknown from {where}: extend its table.")
    return reasons


def _beyond(lines: tuple[Line, ...]) -> list[str]:
    """An overmoded reading convicts nothing, but one over the limit forbids clearing the device."""
    if not any(line.overmoded and (line.margin or 0) < 0 for line in lines):
        return []
    return [
        "A reading beyond the cell's band is over the limit: measure it in a smaller cell, or "
        "choose a narrower range."
    ]


def _left_out(scope: Scope) -> str:
    words = ""
    if scope.overmoded:
        where = _bands.in_words(scope.overmoded)
        words += f" Nothing is judged from {where}. The cell's band ends at {scope.top}."
    if scope.not_chosen:
        words += f" The chosen range leaves out {_bands.in_words(scope.not_chosen)} of the limit."
    return words


def _strongest(lines: tuple[Line, ...], chain: Chain) -> str:
    own = [line for line in lines if _is_the_devices(line) and not line.overmoded]
    if not own:
        return "The device shows no line within the cell's band."
    where = "the port" if chain.at_port else f"{chain.distance:g} m"
    return f"At {where} the strongest line is {_at(max(own, key=lambda line: line.field), chain)}."


def _with_margin(line: Line, chain: Chain) -> str:
    least, greatest = _by(line.least_margin or 0), line.greatest_margin
    bounds = f"{least} at worst" + ("" if greatest is None else f", {_by(greatest)} at best")
    return f"{_at(line, chain)}, {_by(line.margin or 0)} ({bounds})"


def _by(margin: float) -> str:
    return f"{abs(margin):.1f} dB {'over' if margin < 0 else 'under'}"


def _at(line: Line, chain: Chain) -> str:
    unit = "dBµV" if chain.at_port else "dBµV/m"
    return f"{decibels(line.field, unit):.1f} {unit} at {megahertz(line.frequency, 5)}"
