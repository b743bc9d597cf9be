"""Messages in the words of the controls: their labels for parameters, and their units for SI.

The package says "septum_width must be less than the width, 0.4 m, but it is 0.6 m", and the control
is septum_width_cm. What a user wrote, in quotes or in a file, is left as it is.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from tcell.notebook._inputs import File, Input, Number

# For a control's unit: the package's unit, and how many of those it is.
_IN_SI = {
    "m": ("m", 1.0),
    "cm": ("m", 1e-2),
    "mm": ("m", 1e-3),
    "µm": ("m", 1e-6),
    "in": ("m", 0.0254),
    "Ω": ("ohm", 1.0),
    "kHz": ("Hz", 1e3),
    "MHz": ("Hz", 1e6),
    "GHz": ("Hz", 1e9),
    "ns": ("s", 1e-9),
    "pF": ("F", 1e-12),
    "°": ("rad", math.pi / 180),
}
_UNIT_IN_NAME = re.compile(r"_(v_per_m|[cmu]?m|in|[kmg]?hz|ohm|dbm?|percent|deg|pf|ns|w|v)$")
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_REFUSAL = re.compile(
    rf"(?P<name>\w+) must be .*, but it is (?P<value>{_NUMBER})(?: (?P<unit>\S+?))?\.?", re.DOTALL
)
_QUANTITY = re.compile(
    rf"(?<![\w.])(?:(?P<first>{_NUMBER})(?P<join> (?:and|to|by|×) ))?(?P<last>{_NUMBER}) "
    r"(?P<unit>m|Hz|s|F|rad|ohm)(?![\w/²³])"
)
_BARE_NUMBER = re.compile(rf"(?<![\w.]){_NUMBER}(?=,|\.?$| and | to )")
_QUOTED = r"""(?<!\w)'[^']*'|"[^"]*"|“[^”]*”"""
# A word that is no part of a path.
_NAME = re.compile(r"(?<![\w./\\-])[a-z]\w*(?![\w/\\-]|\.\w)")


def reworded(message: str, inputs: Mapping[str, Input]) -> str:
    """`inputs` are the controls that the message may be about, by their names."""
    files = [path for each in inputs.values() if isinstance(each, File) for path in each.paths]
    users = {text for path in files for text in (str(path), path.name) if _names(message, text)}
    labels = {name: each.control.label for name, each in inputs.items()}
    units = {}
    if not users:  # a message about a file speaks of what is in it, by the file's own names
        stems = {_stem(name): label for name, label in labels.items()}
        labels = stems | labels
        if refusal := _REFUSAL.fullmatch(message):
            refused = _refused(refusal, inputs)
            units = _units(refused, inputs)
            if refused:
                labels[refusal["name"]] = refused.control.label
                if refused.control.unit == "%" and not _is(refused, float(refusal["value"])):
                    message = _BARE_NUMBER.sub(lambda n: f"{100 * float(n[0]):.10g}%", message)
            elif refusal["name"] not in inputs:
                labels.pop(refusal["name"], None)
        else:
            subject = message.partition(" ")[0]
            units = _units(None, {n: each for n, each in inputs.items() if _stem(n) == subject})
    words = _Words(labels, units, about_a_file=bool(users))
    kept = "|".join([*map(re.escape, sorted(users, key=len, reverse=True)), _QUOTED])
    parts = re.split(f"({kept})", message)
    parts[::2] = [words.applied(part, is_first=n == 0) for n, part in enumerate(parts[::2])]
    return "".join(parts)


@dataclass(frozen=True)
class _Words:
    labels: Mapping[str, str]
    units: Mapping[str, str]  # the controls' unit for each of the package's
    about_a_file: bool

    def applied(self, text: str, is_first: bool) -> str:
        def label(word: re.Match[str]) -> str:
            name, before, after = word[0], text[: word.start()], text[word.end() :]
            is_set = bool(re.search(r"\b(set|give|raise) $", before))
            is_subject = is_first and not before and after.startswith((" must ", " is "))
            # Only its place tells a name of one word, such as width, from plain English.
            is_name = is_set or is_subject or ("_" in name and not self.about_a_file)
            return f"“{self.labels[name]}”" if is_name and name in self.labels else name

        text = _QUANTITY.sub(self._converted, text)
        return _NAME.sub(label, text)

    def _converted(self, quantity: re.Match[str]) -> str:
        unit = self.units.get(quantity["unit"])
        if unit is None:
            return quantity[0]
        size = _IN_SI[unit][1]
        digits = 5 if unit in ("°", "in") else 10
        first = f"{float(quantity['first']) / size:.{digits}g}" if quantity["first"] else ""
        last = f"{float(quantity['last']) / size:.{digits}g}"
        return f"{first}{quantity['join'] or ''}{last}{'' if unit == '°' else ' '}{unit}"


def _names(message: str, text: str) -> bool:
    return bool(text and re.search(rf"(?<!\w){re.escape(text)}(?!\w)", message))


def _stem(name: str) -> str:
    return _UNIT_IN_NAME.sub("", name)


def _refused(refusal: re.Match[str], inputs: Mapping[str, Input]) -> Number | None:
    """The control that has the refused value, and the name that is most like the refused one."""
    wanted = set(refusal["name"].split("_"))
    likeness = {}
    for name, each in inputs.items():
        if not (isinstance(each, Number) and each.shown and each.is_valid):
            continue
        words = set(_stem(name).split("_"))
        if each.held is None:
            fits = words == wanted
        else:
            is_related = words & wanted or (each.changed and refusal["unit"] and each.held)
            fits = bool(is_related) and _has(each, float(refusal["value"]), refusal["unit"])
        if fits:
            likeness[each] = len(words & wanted) / len(words | wanted)
    best = [each for each in likeness if likeness[each] == max(likeness.values())]
    return best[0] if len(best) == 1 else None


def _has(control: Number, value: float, unit: str | None) -> bool:
    own = control.control.unit
    if unit is None:
        return _is(control, value) or (own == "%" and _is(control, 100 * value))
    in_si, size = _IN_SI.get(own, (own, 1.0))
    return (unit == own and _is(control, value)) or (unit == in_si and _is(control, value / size))


def _is(control: Number, value: float) -> bool:
    return control.held is not None and math.isclose(control.held, value, rel_tol=1e-6)


def _units(refused: Number | None, inputs: Mapping[str, Input]) -> dict[str, str]:
    """The refused control's unit, and for other quantities the commonest among the controls."""
    counted = Counter(each.control.unit for each in inputs.values() if isinstance(each, Number))
    rising = [unit for unit, _ in reversed(counted.most_common())]
    if refused:
        rising.append(refused.control.unit)
    return {_IN_SI[unit][0]: unit for unit in rising if unit in _IN_SI}
