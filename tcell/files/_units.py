"""The units that a table may state, and how they are spelled."""

import math
import re

FREQUENCY = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
LENGTH = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "in": 0.0254}
ANGLE = {"deg": math.pi / 180, "rad": 1.0}
VOLTAGE = {"V": 1.0, "mV": 1e-3, "µV": 1e-6}
POWER = {"W": 1.0, "mW": 1e-3}
VOLTAGE_LEVELS = ("dBµV", "dBmV", "dBV")
POWER_LEVELS = ("dBm", "dBW")
# Known only so that they are refused by name, and never mistaken for "m", "Hz" or "V".
_UNUSABLE = ("dBµV/m", "dBV/m", "V/m", "dBm/Hz", "dBµV/Hz", "dBµA", "dBc", "ft")

_ALL = (*FREQUENCY, *LENGTH, *ANGLE, *VOLTAGE, *POWER, *VOLTAGE_LEVELS, *POWER_LEVELS, *_UNUSABLE)
_SPELLINGS = {unit.lower().replace("µ", "u"): unit for unit in (*_ALL, "dB", "linear")} | {
    spelling: unit
    for unit, spellings in {
        "Hz": "hertz",
        "m": "metre metres meter meters",
        "cm": "centimetre centimetres centimeter centimeters",
        "mm": "millimetre millimetres millimeter millimeters",
        "in": "inch inches",
        "deg": "° º degs degree degrees",
        "rad": "radian radians",
        "V": "volt volts vrms",
        "W": "watt watts",
        "linear": "lin a.u. au u",
    }.items()
    for spelling in spellings.split()
}
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


def named(text: str) -> str | None:
    """The unit that the whole of `text` spells, in any letter case, with or without brackets."""
    # casefold turns the micro sign and a capital mu alike into the small Greek letter.
    key = text[:40].casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return _SPELLINGS.get(re.sub(r"[\s()\[\]{}]", "", key))


def split_label(label: str) -> tuple[str, str | None]:
    """A header such as "Level [dBm]", "z/cm" or "phase_deg" as its lower-case name and its unit."""
    label = re.sub(r"(?i)db ?(?:\((.?v(?:/m)?)\)|(.v)\b)", r"dB\1\2", label[:200].strip())
    for match in _BRACKETED.finditer(label):
        if unit := named(match[1]):
            return _words(label.replace(match[0], " ")), unit
    # The longest ending comes first, so that "dBµV/m" is not read as metres.
    for start in [0, *(match.end() for match in re.finditer(r"[\s_/,:.-]|(?=°)", label))]:
        if unit := named(label[start:]):
            return _words(label[:start]).removesuffix(" in"), unit
    return _words(label), None


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))
