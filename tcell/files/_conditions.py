"""The distance, site, field or impedance that a column's label or a file's remarks give."""

import re
from collections.abc import Sequence

from tcell._base.checks import positive, single
from tcell._base.words import listed
from tcell.files._account import infer, record, source
from tcell.files._choices import SettingError, typed

SITES = {"ground plane": "ground plane", "free space": "free space"}
_SITE_WORDS = {
    "ground plane": (
        r"(?i:(?<!no )(?<!without )ground.?plane|semi.?anechoic|open.area)|\b(OATS|SAC)\b"
    ),
    "free space": r"(?i:free.?space|fully.?anechoic)|\b(FAR|FSOATS)\b",
}
_NUMBER = r"(?<![\d.])(\d+(?:[.,]\d+)?)"
_BETWEEN = r"[\s,;:=\"]*"
_METRES = r"(?:m|met(?:re|er)s?)"
_OHMS = r"(?:ohms?|Ω)"


def _statement(names: str, unit: str) -> str:
    """Matches "name: 3 m" and "name (m),3"."""
    ends = r"(?![^\W_]|/)"
    after = rf"{_BETWEEN}{_NUMBER}{_BETWEEN}{unit}{ends}"
    before = rf"[ _]?(?:[(\[/]|in )?{unit}[)\]]?{_BETWEEN}{_NUMBER}"
    return rf"(?:{names})(?:{after}|{before})"


_DISTANCE = _statement(r"\bat|@|distance", _METRES)
_ANY_LENGTH = rf"{_NUMBER}[ -]?{_METRES}(?![^\W_]|/)"
_FIELD = _statement(r"\bat|@|\bfor|field(?: strength)?|level|target|\bE", "V/m")
# The impedance of a cell or of a load is not the analyser's, and a bare number may be a code.
_INPUT = r"^\W*(?:(?:rf|ref\w*|system|analy[sz]er) )?(?:input(?: z| impedance)?|impedance|z0)"
_IMPEDANCE = _statement(rf"{_INPUT}|dBm in(?:to)?", _OHMS) + rf"|{_INPUT}{_BETWEEN}(50|75)\W*$"
_OTHER_LENGTH = re.compile(r"height|high|cable|long|length|table top|scan", re.IGNORECASE)


def distance_of(label: str, remarks: Sequence[str], given: float | None) -> float | None:
    """In metres. A bare "10m" counts only as an inference, where no distance is plainly stated."""
    stated = _numbers(_DISTANCE, [label])
    if not stated and len(_numbers(_ANY_LENGTH, [label])) != 1:
        stated = _numbers(_DISTANCE, remarks)
    distance = settled("distance", "m", stated, given)
    if distance is None:
        titles = [remark for remark in remarks if not _OTHER_LENGTH.search(remark[:500])]
        found = _numbers(_ANY_LENGTH, [label]) or _numbers(_ANY_LENGTH, titles)
        if len(found) == 1:
            infer(f'the words "{found[0]:g} m" are taken for the distance', "distance")
            return found[0]
        if found:
            lengths = listed(f"{metres:g} m" for metres in found[:5])
            infer(f"the file names {lengths}, and none is taken for the distance", "distance")
    return distance


def site_of(label: str, remarks: Sequence[str], given: str | None) -> str | None:
    """Words for a site may stand in any sentence, so the user can always overrule them."""
    if given:
        record(f"the site is {given}, {source('site', given)}")
        return given
    for text in (label, "\n".join(remark[:500] for remark in remarks)):
        found = [site for site, words in _SITE_WORDS.items() if re.search(words, text)]
        if len(found) == 1:
            if re.search(r"(?im)^\W*(test )?site\b", text):
                record(f"the site is {found[0]}, {source('site', None)}")
            else:
                infer(f"the file's words are taken to mean that the site is {found[0]}", "site")
            return found[0]
    return None


def field_of(label: str, remarks: Sequence[str], given: float | None) -> float | None:
    stated = _numbers(rf"{_NUMBER} ?V/m", [label]) or _numbers(_FIELD, remarks)
    return settled("field", "V/m", stated, given)


def impedance_of(label: str, remarks: Sequence[str], given: float | None) -> float:
    stated = _numbers(rf"{_NUMBER} ?{_OHMS}", [label]) or _numbers(_IMPEDANCE, remarks)
    if ohms := settled("impedance", "Ω", stated, given):
        return ohms
    record("no one impedance is stated, so it is taken as 50 Ω")
    return 50.0


def settled(setting: str, unit: str, stated: Sequence[float], given: float | None) -> float | None:
    """The user's value, which must agree with the file, or else the file's only one."""
    if given is not None:
        given = single(typed(setting), positive(typed(setting), given, unit))
        if stated and given not in stated:
            says = listed((f"{value:g}" for value in stated[:5]), "or")
            cause = f"{typed(setting)} is {given:g}, but the file says {says} {unit}"
            raise SettingError(cause, setting, {value: f"{value:g} {unit}" for value in stated})
    elif len(stated) != 1:
        return None
    value = given or stated[0]
    record(f"the {setting} is {value:g} {unit}, {source(setting, given)}")
    return value


def _numbers(pattern: str, texts: Sequence[str]) -> list[float]:
    matches = (match for text in texts for match in re.finditer(pattern, text[:500], re.IGNORECASE))
    numbers = {float("".join(match.groups("")).replace(",", ".")) for match in matches}
    return sorted(numbers - {0})
