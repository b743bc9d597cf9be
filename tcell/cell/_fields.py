"""What is said of each field of a cell's description, and how its values are checked and typed."""

import dataclasses
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from tcell._base.checks import Floats, one_of, positive, require, single
from tcell._base.words import listed

KINDS = ("closed", "open", "stripline")
_MOST_LETTERS = 60
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\D*)")


def rounded(number: float) -> float:
    """Without the last bits that a change of unit leaves, so that equal lengths stay equal."""
    return float(f"{number:.12g}")


def as_cut(size: float) -> float:
    """Five figures are finer than any cut, and the cell that was solved can be typed again."""
    return float(f"{size:.5g}")


@dataclass(frozen=True)
class Unit:
    """How one kind of quantity is written.

    Attributes
    ----------
    sizes
        Each unit that may be typed, in SI units.
    si, in_file, in_notebook
        Those of the package, of a cell file that tcell writes, and of a notebook's parameter.
    symbol
        What a control shows, if that is not `in_notebook`.
    """

    sizes: Mapping[str, float]
    si: str
    in_file: str
    in_notebook: str
    symbol: str = ""

    @property
    def choices(self) -> str:
        return listed(self.sizes, "or")


_METRES = {"µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254}
CENTIMETRES = Unit(_METRES, si="m", in_file="mm", in_notebook="cm")
MILLIMETRES = Unit(_METRES, si="m", in_file="mm", in_notebook="mm")
OHMS = Unit({"ohm": 1.0}, si="ohm", in_file="ohm", in_notebook="ohm", symbol="Ω")
PICOFARADS = Unit({"pF": 1e-12}, si="F", in_file="pF", in_notebook="pF")
MEGASIEMENS = Unit({"MS/m": 1e6, "S/m": 1.0}, si="S/m", in_file="MS/m", in_notebook="MS/m")
MEGAHERTZ = Unit({"MHz": 1e6}, si="Hz", in_file="MHz", in_notebook="MHz")
PLAIN = Unit({"": 1.0}, si="", in_file="", in_notebook="")


@dataclass(frozen=True, kw_only=True)
class Field:
    """One property of a cell. Its flag and its notebook parameter are made from its name.

    Attributes
    ----------
    label, meaning
        The words beside its control, and those of `--help` and the reference.
    key
        Its place in a cell file, as "table.key".
    unit, check, least, most
        For a number: how it is written, and what it may be.
    words
        For a choice: what it may be.
    is_text
        It is one short line of the user's own words.
    since
        The first format of the cell file that has it.
    kinds, needed
        The kinds of cell that have it, and whether they must state it.
    part
        The field without which it means nothing, as a board's permittivity needs a thickness.
    rival
        A field that decides the same thing, so that only one of the two may be stated.
    assumed
        Its default is a guess at a material, so a file that has its part must state it.
    along
        It leaves the cross-section alone.
    slider, slider_scale
        The ends of its slider in the notebook's unit, as multiples of the cell's "width" or
        "height" in cm if the scale names one, or of its own "automatic" value.
    example
        Its value in a notebook that does not give it, in SI units, if that is not the default.
    """

    name: str = ""
    default: Any = None
    label: str
    meaning: str
    key: str = ""
    unit: Unit = PLAIN
    check: Callable[[str, Any, str], Floats] = positive
    least: float | None = None
    most: float | None = None
    words: tuple[str, ...] = ()
    is_text: bool = False
    since: int = 1
    kinds: tuple[str, ...] = KINDS
    needed: bool = False
    part: str = ""
    rival: str = ""
    assumed: bool = False
    along: bool = False
    slider: tuple[float, float] = (0, 1)
    slider_scale: str = ""
    example: float | None = None

    @property
    def is_number(self) -> bool:
        return not (self.words or self.is_text)

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def parameter(self) -> str:
        """Its name in a notebook, which ends in its unit."""
        if self.is_text:
            return f"cell_{self.name}"  # a reader's own code may well use a plain `name`
        unit = self.unit.in_notebook.lower().replace("/", "_per_")
        return f"{self.name}_{unit}" if unit else self.name

    @property
    def wanted(self) -> str:
        """What to type for it."""
        if self.unit is PLAIN:
            return "a plain number"
        return f"a number with its unit ({self.unit.choices})"

    def key_for(self, kind: str) -> str:
        """An open cell's file has plates where a closed one has a box."""
        return self.key if kind == "closed" else self.key.replace("box.", "plates.")

    def checked(self, value: Any) -> Any:
        """A number as a float, or a word in its own spelling, whatever its case was."""
        if self.is_text:
            if isinstance(value, str) and value.isprintable() and len(value) <= _MOST_LETTERS:
                return value
            raise ValueError(
                f"{self.name} must be one line of text, of at most {_MOST_LETTERS} letters, but "
                f"it is {value!r:.80}"
            )
        if self.words:
            spelled = {word.lower(): word for word in self.words}
            word = spelled.get(value.lower(), value) if isinstance(value, str) else value
            one_of(self.name, word, self.words)
            return word
        if value is None and self.default is None:
            return None
        number = single(self.name, self.check(self.name, value, self.unit.si))
        if self.least is not None:
            require(self.name, number, number >= self.least, f"{self.least:g} or more")
        if self.most is not None:
            require(self.name, number, number <= self.most, f"at most {self.most:g}")
        return number

    def parsed(self, text: str, spelled: Callable[[str], str] = str) -> float:
        """A typed quantity in SI units. `spelled` gives the usual spelling of its unit.

        An error's message is to follow the name under which the quantity was typed.
        """
        match, shown = _QUANTITY.fullmatch(text.strip()[:200]), f"{text!r:.60}"
        if re.search(r"\d,\d", text):
            raise ValueError(f"is {shown}; write a decimal point, and no comma")
        if not match or (match[2] and self.unit is PLAIN):
            raise ValueError(f"must be {self.wanted}, but it is {shown}")
        number, unit = match.groups()
        if size := self.unit.sizes.get(unit and spelled(unit)):
            return rounded(float(number) * size)
        if not unit:
            example = f'"{number} {self.unit.in_file}"'
            raise ValueError(f"has no unit ({self.unit.choices}); write it like {example}")
        raise ValueError(f"has the unit {unit!r:.40}, which is not one of: {self.unit.choices}")

    def typed(self, value: Any) -> str:
        """A value as a person would type it."""
        if not self.is_number:
            return str(value)
        unit = self.unit.in_file
        return f"{value / self.unit.sizes[unit]:.10g} {unit}".rstrip()


def described(default: Any = dataclasses.MISSING, **about: Any) -> Any:
    """A dataclass's field that carries its `Field`."""
    return dataclasses.field(default=default, metadata={"about": about})


def fields_of(description: type) -> dict[str, Field]:
    return {
        each.name: Field(name=each.name, default=each.default, **each.metadata["about"])
        for each in dataclasses.fields(description)
    }
