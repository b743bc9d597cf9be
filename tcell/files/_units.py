"""The units that a table may state, and how they are spelled."""

import math
import re

FREQUENCY = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
MOST_HERTZ = 1e13
LENGTH = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "in": 0.0254}
ANGLE = {"deg": math.pi / 180, "rad": 1.0}
VOLTAGE = {"V": 1.0, "mV": 1e-3, "µV": 1e-6}
POWER = {"W": 1.0, "mW": 1e-3}
VOLTAGE_LEVELS = ("dBµV", "dBmV", "dBV")
POWER_LEVELS = ("dBm", "dBW")
FIELD = {"V/m": 1.0, "mV/m": 1e-3, "µV/m": 1e-6}
FIELD_LEVELS = {"dBµV/m": 1e-6, "dBmV/m": 1e-3, "dBV/m": 1.0}
FIELD_FACTOR = "√Ω/m"
LEVELS = (*POWER_LEVELS, *VOLTAGE_LEVELS, *VOLTAGE, *POWER)
FIELDS = (*FIELD_LEVELS, *FIELD)
# Known only so that they are refused by name: no argument may overrule them, and they are never
# mistaken for "m", "Hz" or "V".
_UNUSABLE = re.compile(
    r"db([fpnumk]?[avwt]|m|c|fs|i|ohm|ω)(/.+)?|db/.+|[pnumk]?[vaw]/(c?m.?|.*hz)"
    r"|[pnk]v|[pnuk]w|[um]?vp[pk]|ua|thz|ft|mil|ohms?|ω|[pn]s|v?swr"
)

_ALL = (*FREQUENCY, *LENGTH, *ANGLE, *LEVELS, *FIELDS)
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
        "dBm": "dbmw",
        "dBµV/m": "dbuvm",
        "W": "watt watts",
        "linear": "lin a.u. au u",
    }.items()
    for spelling in spellings.split()
}
_FIELD_FACTOR = re.compile(
    r"(?:(?:√|sqrt) ?\(?(?:Ω|ohms?)\)?|(?:Ω|ohm)\^\(?(?:0\.5|1/2)\)?) ?/ ?m"
    r"|(?:\(V/m\)|V/m) ?(?:/|per) ?(?:√|sqrt) ?(?:\(W\)|W)",
    re.IGNORECASE,
)
# A distance, a bandwidth, a field or an impedance at which a column holds is not its unit.
_CONDITION = re.compile(
    r"(\bat|\bfor|@|\b[rv]bw\W?) ?\d[\d.,]* ?(m|[km]?hz|v/m)\b"
    r"|(?<![^\W_])(in )?\d[\d.,]* ?(m|ohms?|Ω)\b(?!/)",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
QUANTITY = re.compile(r"[-+]?\d[\d.,e+-]*\s*([^\W\d]*|°)", re.IGNORECASE)


def named(text: str) -> str | None:
    """The unit that the whole of `text` spells, in any letter case, with or without brackets."""
    if _FIELD_FACTOR.fullmatch(text[:40].strip()):
        return FIELD_FACTOR
    # casefold turns the micro sign and a capital mu alike into the small Greek letter.
    key = text[:40].casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    key = re.sub(r"(?<=[va])(per|/|_)m(eter|etre)?$", "/m", re.sub(r"[\s()\[\]{}]", "", key))
    return _SPELLINGS.get(key) or (text.strip(" ()[]{}") if _UNUSABLE.fullmatch(key) else None)


def split_label(label: str) -> tuple[str, str | None]:
    """A header such as "Level [dBm]", "z/cm" or "phase_deg" as its lower-case name and its unit."""
    if factor := _FIELD_FACTOR.search(label[:200]):
        return _words(label.replace(factor[0], " ")), FIELD_FACTOR
    if QUANTITY.fullmatch(label[:200]):
        return _words(label), None
    label = _CONDITION.sub("", label[:200]).strip()
    label = re.sub(r"(?i)db ?(?:\((.?[vwa](?:/m)?)\)|(.v)\b)", r"dB\1\2", label)
    # In "Peak (V) (dBµV)", the V is for vertical.
    for match in sorted(_BRACKETED.finditer(label), key=lambda match: match[1] == "V"):
        if unit := named(match[1]):
            return _words(label.replace(match[0], " ")), unit
    # The longest ending comes first, so that "dBµV/m" is not read as metres.
    for start in [0, *(match.end() for match in re.finditer(r"[\s_/,:.-]|(?=°)", label))]:
        if unit := named(label[start:]):
            return _words(label[:start]).removesuffix(" in"), unit
    if remark := re.search(r" [(\[][^()\[\]]*[)\]]$", label):
        name, unit = split_label(label[: remark.start()])
        if unit and len(unit) > 1 and unit not in (*LENGTH, *FREQUENCY):
            return _words(name + remark[0]), unit
    for match in re.finditer(r"(?i)(?<![^\W_])(db|.?v/m)[^\s_,;:()\[\]]*", label):
        if unit := named(match[0]):
            return _words(label.replace(match[0], " ")), unit
    return _words(label), None


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))
