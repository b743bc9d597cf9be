"""What a reader learns, and what it must ask, while it reads one file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from tcell.files._choices import SettingError, ask, typed


@dataclass
class _Account:
    places: list[str] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)
    inferences: list[str] = field(default_factory=list)
    questions: dict[str, SettingError] = field(default_factory=dict)


_ACCOUNT: ContextVar[_Account] = ContextVar("account")


@contextmanager
def keeping_account() -> Iterator[None]:
    """One reading. It ends in a single SettingError if any questions were put off."""
    account = _Account()
    token = _ACCOUNT.set(account)
    try:
        yield
    except SettingError as error:
        account.questions.setdefault(error.setting, error)
    except ValueError:
        # After a question, the fault may lie in the answer that stood in.
        if not account.questions:
            raise
    finally:
        _ACCOUNT.reset(token)
    if questions := list(account.questions.values()):
        missing = {name: choices for each in questions for name, choices in each.missing.items()}
        first = questions[0]
        message = ". Also, ".join(map(str, questions))
        raise SettingError(message, first.setting, first.choices, missing) from None


def put_off(question: SettingError) -> None:
    """Keep a question for the end of the reading, so that the rest can be asked with it."""
    _ACCOUNT.get().questions.setdefault(question.setting, question)


def ask_later(cause: str, setting: str, choices: Mapping[Any, str]) -> Any:
    """Put off a question. Its first choice stands in, and nothing that is read with it is used."""
    put_off(ask(cause, setting, choices))
    return next(iter(choices))


def record_place(place: str) -> None:
    """Where the table lies, which an account says first."""
    _ACCOUNT.get().places.append(_sentence(place))


def record(fact: str) -> None:
    _ACCOUNT.get().facts.append(_sentence(fact))


def infer(guess: str, setting: str) -> None:
    """Note something that the file does not plainly say, and the setting that overrules it."""
    _ACCOUNT.get().inferences.append(_sentence(f"{guess}; if that is wrong, set {typed(setting)}"))


def source(setting: str, given: object) -> str:
    return "as the file states" if given is None else f"as {typed(setting)} states"


def inferences() -> list[str]:
    return list(dict.fromkeys(_ACCOUNT.get().inferences))


def how_read() -> str:
    account = _ACCOUNT.get()
    return " ".join(dict.fromkeys([*account.places, *account.facts, *account.inferences]))


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."
