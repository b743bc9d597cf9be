"""Errors that a setting can cure, in the words that the user must type."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tcell._base.words import listed

_NAMES: ContextVar[dict[str, str]] = ContextVar("names")
_MOST_OFFERED = 8


class SettingError(ValueError):
    """An error that an argument would cure: the reader needs `setting`, or another value for it.

    `choices` maps each value that would do to its meaning, as for a menu. A file may need several
    settings: `missing` maps each of them to its choices, and `setting` is the first.
    """

    def __init__(
        self,
        message: str,
        setting: str = "",
        choices: Mapping[Any, str] | None = None,
        missing: Mapping[str, Mapping[Any, str]] | None = None,
    ) -> None:
        super().__init__(message)
        self.setting, self.choices = setting, dict(choices or {})
        self.missing = dict(missing or ({setting: self.choices} if choices else {}))


@contextmanager
def settings_named(**names: str) -> Iterator[None]:
    """Within this, messages call a reader's arguments by other names: `column="trace_column"`.

    Examples
    --------
    >>> from tcell import files
    >>> path = files.data_path("measure_with_a_cell_emission.csv")
    >>> try:
    ...     with files.settings_named(column="trace_column"):
    ...         files.read_trace(path)
    ... except files.SettingError as error:
    ...     print(error.setting, list(error.choices), "set trace_column to 2" in str(error))
    column [2, 3, 4, 5] True
    """
    token = _NAMES.set(_NAMES.get({}) | names)
    try:
        yield
    finally:
        _NAMES.reset(token)


def typed(setting: str) -> str:
    """The name of a reader's argument, as the user knows it."""
    return _NAMES.get({}).get(setting, setting)


def ask(cause: str, setting: str, choices: Mapping[Any, str]) -> SettingError:
    """The error "<cause>; set <setting> to 2 for this or 3 for that"."""
    offers = [
        _as_typed(value) if meaning == value else f"{_as_typed(value)} for {meaning}"
        for value, meaning in choices.items()
    ]
    if len(offers) > _MOST_OFFERED + 3:
        offers[_MOST_OFFERED:] = [f"one of {len(offers) - _MOST_OFFERED} more"]
    message = f"{cause}; set {typed(setting)} to {listed(offers, 'or')}"
    return SettingError(message, setting, choices)


def check_choice(setting: str, value: Any, choices: Mapping[Any, str]) -> None:
    """Refuse a value that is neither None nor one of the choices."""
    if value is not None and value not in list(choices):
        raise ask(f"{typed(setting)} cannot be {value!r:.60}", setting, choices)


def _as_typed(value: Any) -> str:
    if isinstance(value, tuple):
        return '"' + ",".join(map(str, value)) + '"'
    return f'"{value}"' if value in (".", ",") or " " in str(value) else str(value)
