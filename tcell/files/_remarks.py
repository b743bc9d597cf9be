"""The settings that analysers list above their data, in comments or in rows of their own."""

import re
from dataclasses import dataclass

from tcell.files import _units

# "x-Unit;Hz;", "Y Axis Units,dBm", "! FREQ UNIT Hz", "Trace Data:(Unit:dBm)", "# Level in dBm"
_UNIT = re.compile(
    r"\W*(?:(?:x|y|freq\w*|ampl\w*|level|magnitude|phase|(?:trace )?data|trace)?[ _:(-]{0,3}"
    r"(?:axis)?[ _-]?units?\b[\s,;:=\"]*([^,;\"]+)"
    r"|(?:freq\w*|ampl\w*|levels?) in (\S+)[\s,;\"]*$)",
    re.IGNORECASE,
)
_BETWEEN = r"[\s,;:=\"]+"
_DETECTOR = rf"(?:trace )?det(?:ector|ection)?(?: type| mode)?{_BETWEEN}([^\W\d][\w +-]*)[\s,;\"]*$"
_PARAMETER = rf"(?:(?:s.?)?param\w*|meas\w*(?: type)?|data|trace ?\d*){_BETWEEN}(s[1-9][1-9])\W*$"
_FORMAT = rf"(?:trace )?format{_BETWEEN}([a-z ]+)\W*$"
_FORMAT_UNITS = {"logmag": "dB", "linmag": "linear", "swr": "swr", "phase": "deg"}
_TITLE = r"(?:trace name[ ;,]+)?(trace[ ;,_]*(?:\d+|[a-f]))\W*$"
_POINTS = rf"(?:values|(?:number ?(?:of )?|sweep )?points){_BETWEEN}(\d{{1,9}})\W*$"
# In this order, because "quasi peak" and "negative peak" also hold the word "peak".
_DETECTORS = {
    "quasi-peak": r"quasi ?peak|qp[kd]?|qpeak",
    "minimum": r"min|minimum|(min|neg\w*) ?peak",
    "RMS": r"rms",
    "average": r"(cispr ?)?(av|avg|aver|average)|cav",
    "peak": r"(auto|max|pos\w*)? ?peak|pk|pos|positive",
    "sample": r"sample?",
}


@dataclass(frozen=True)
class Settings:
    """What the remarks of one block say. `title` is such as "Trace 2".

    `implied_unit` is among the `units` only because it is usual for the format that is named.
    """

    units: tuple[str, ...]
    detector: str | None
    parameter: str | None
    title: str | None
    implied_unit: str | None = None


def read_settings(remarks: list[str]) -> Settings:
    units = [unit for remark in remarks if (unit := _stated_unit(remark))]
    formats = {
        _FORMAT_UNITS.get(name.lower().replace(" ", "")) for name in _values(_FORMAT, remarks)
    }
    of_format = formats.pop() if len(formats) == 1 else None
    if any(unit not in _units.FREQUENCY for unit in units):
        of_format = None
    detectors = {detector_named(word) or word for word in _values(_DETECTOR, remarks)}
    parameters = {name.upper() for name in _values(_PARAMETER, remarks)}
    titles = _values(_TITLE, remarks)
    return Settings(
        tuple(dict.fromkeys(filter(None, [*units, of_format]))),
        detectors.pop() if len(detectors) == 1 else None,
        parameters.pop() if len(parameters) == 1 else None,
        re.sub("[ ;,_]+", " ", titles[-1]) if titles else None,
        of_format,
    )


def announced_points(remarks: list[str]) -> int | None:
    counts = _values(_POINTS, remarks)
    return int(counts[-1]) if counts else None


def is_unit_setting(line: str) -> bool:
    return _UNIT.match(line[:200]) is not None


def detector_named(text: str) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+", text.lower()))
    found = (name for name, spelled in _DETECTORS.items() if re.search(rf"\b({spelled})\b", words))
    return next(found, None)


def _stated_unit(remark: str) -> str | None:
    setting = _UNIT.match(remark[:200])
    return _units.named(setting[1] or setting[2]) if setting else None


def _values(pattern: str, remarks: list[str]) -> list[str]:
    setting = re.compile(rf"\W*{pattern}", re.IGNORECASE)
    return [match[1].strip() for remark in remarks if (match := setting.match(remark[:200]))]
