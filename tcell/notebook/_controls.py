"""Descriptions of controls. A Book builds the widgets from them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from tcell._base.checks import finite, one_of, require, single

Values = Mapping[str, Any]
Options = Sequence[Any] | Mapping[str, Any]


@dataclass(frozen=True)
class Slider:
    """A number, slid between `low` and `high` or typed without bounds.

    `scale`, `auto` and `when` are functions of the present values of the linked controls.

    Parameters
    ----------
    step
        About a hundredth of the range by default. With `log` it is in decades.
    scale
        A factor on `low` and `high`, so that the range suits the cell in use.
    auto
        Lets the value be None, an empty box, and gives the number that is then shown in grey.
    when
        Whether the control is shown.
    play
        Adds a button that runs through the range again and again.
    """

    label: str
    value: float | None
    low: float
    high: float
    unit: str = ""
    _: KW_ONLY
    step: float | None = None
    log: bool = False
    integer: bool = False
    scale: Callable[[Values], float] | None = None
    auto: Callable[[Values], float] | None = None
    when: Callable[[Values], object] | None = None
    play: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", self._checked(self.value))
        require("high", self.high, self.high > self.low, f"above low, {self.low:g}")
        require("low", self.low, self.low > 0 or not self.log, "above zero on a log slider")

    def _checked(self, value: Any) -> float | None:
        if value is None and self.auto:
            return None
        number = single(self.label, finite(self.label, value))
        require(self.label, number, not self.integer or number.is_integer(), "a whole number")
        return int(number) if self.integer else number


@dataclass(frozen=True)
class Choice:
    """One of a few options, in a drop-down list.

    `options` is a list, a mapping from the words shown to the values, or a function of the linked
    values that returns either. `when` is as for a Slider.
    """

    label: str
    value: Any
    options: Options | Callable[[Values], Options]
    _: KW_ONLY
    when: Callable[[Values], object] | None = None

    def __post_init__(self) -> None:
        self._checked(self.value)

    def _checked(self, value: Any) -> Any:
        if not callable(self.options):
            one_of(self.label, value, tuple(worded(self.options).values()))
        return value


@dataclass(frozen=True)
class Upload:
    """The path of a file, typed or uploaded. An upload is kept in a temporary folder.

    `sets` turns the path of a file that arrives into new values of linked controls. With
    `several`, the value may be many paths, joined by semicolons. `when` is as for a Slider.
    """

    label: str
    value: str = ""
    _: KW_ONLY
    several: bool = False
    sets: Callable[[str], Values] | None = None
    when: Callable[[Values], object] | None = None

    def _checked(self, value: Any) -> str:
        return str(value)


Control = Slider | Choice | Upload


def worded(options: Options) -> dict[str, Any]:
    return dict(options) if isinstance(options, Mapping) else {str(each): each for each in options}
