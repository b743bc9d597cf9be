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
        Lets the value be None, an empty box, and gives the number or word then shown in grey.
    when
        Whether the control is shown.
    play
        Adds a button that runs through the range again and again.

    Examples
    --------
    A septum whose range follows the box, and which is automatic until a number is typed:

    >>> from tcell.notebook import Book
    >>> book = Book("example")
    >>> linked = book.link(
    ...     width_cm=Slider("Width", 50, 10, 100, "cm"),
    ...     septum_width_cm=Slider(
    ...         "Septum width", None, 0.1, 0.9, "cm",
    ...         scale=lambda v: v["width_cm"], auto=lambda v: 0.7 * v["width_cm"],
    ...     ),
    ... )
    >>> book.values
    {'width_cm': 50.0, 'septum_width_cm': None}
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
    auto: Callable[[Values], float | str] | None = None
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

    Examples
    --------
    >>> from tcell.notebook import Book
    >>> book = Book("example")
    >>> linked = book.link(kind=Choice("Kind", "open", {"a box": "closed", "plates": "open"}))
    >>> book.set(kind="round")
    Traceback (most recent call last):
    ValueError: Kind must be one of ('closed', 'open'), but it is 'round'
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
    """The path of a file, typed or uploaded. An upload's path is in a temporary folder.

    Parameters
    ----------
    several
        Whether the value may be many paths, joined by semicolons.
    sets
        Turns the path of a file that arrives into new values of linked controls. Each item that
        follows those controls cites the file while they have its values, and otherwise records
        which were changed.
    when
        As for a Slider.

    Examples
    --------
    >>> from tcell.notebook import Book
    >>> book = Book("example")
    >>> linked = book.link(trace_file=Upload("Trace", several=True))
    >>> book.set(trace_file="low.csv;high.csv")
    >>> book.values
    {'trace_file': 'low.csv;high.csv'}
    """

    label: str
    value: str = ""
    _: KW_ONLY
    several: bool = False
    sets: Callable[[str], Values] | None = None
    when: Callable[[Values], object] | None = None

    def _checked(self, value: Any) -> str:
        return str(value)


@dataclass(frozen=True)
class Words:
    """A line of the reader's own text. `when` is as for a Slider."""

    label: str
    value: str = ""
    _: KW_ONLY
    when: Callable[[Values], object] | None = None

    def _checked(self, value: Any) -> str:
        return str(value)


Control = Slider | Choice | Upload | Words


def worded(options: Options) -> dict[str, Any]:
    return dict(options) if isinstance(options, Mapping) else {str(each): each for each in options}
