"""A student's function, tried against one that is known to be right."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, repr=False)
class _Verdict:
    passed: bool
    words: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.words


def check(
    answer: Callable[..., Any],
    reference: Callable[..., Any],
    cases: Iterable[Any],
    tolerance: float = 1e-6,
) -> _Verdict:
    """A sentence that says whether `answer` agrees with `reference`; it is true if so.

    Each case is a tuple of arguments, or one argument. The difference is measured against the
    largest of the numbers that `reference` returns for that case. Answers that are true or false
    must agree exactly.

    Examples
    --------
    >>> check(lambda x: x * x, lambda x: 2 * x, [2, 3])
    Not yet: in case 2, (3,), it gives 9, where 6 is right.
    >>> bool(check(lambda x: x + x, lambda x: 2 * x, [2, 3]))
    True
    """
    tried = [case if isinstance(case, tuple) else (case,) for case in cases]
    if not tried:
        raise ValueError("cases must hold at least one case, but it is empty")
    for number, case in enumerate(tried, start=1):
        given = answer(*case)
        if given is None:
            return _Verdict(False, "Not answered yet: the function returns None.")
        yours, right = np.asarray(given), np.asarray(reference(*case))
        if yours.dtype.kind not in "biufc":
            found = f"{given!r:.60}, not numbers"
        elif yours.shape != right.shape:
            found = f"the shape {yours.shape}, where {right.shape} is wanted"
        elif (worst := _worst(yours, right, tolerance)) is not None:
            found = f"{_in_words(yours.flat[worst])}, where {_in_words(right.flat[worst])} is right"
        else:
            continue
        return _Verdict(False, f"Not yet: in case {number}, {case!r:.80}, it gives {found}.")
    return _Verdict(True, f"Right in every case ({len(tried)}), to {tolerance:g}.")


def _worst(yours: np.ndarray, right: np.ndarray, tolerance: float) -> int | None:
    """Where they differ most, if it is by too much."""
    # Booleans cannot be subtracted, and unsigned numbers wrap round.
    differences = abs(1.0 * yours - 1.0 * right)
    allowed = 0 if right.dtype == bool else tolerance * np.max(abs(right), initial=0)
    return None if (differences <= allowed).all() else int(np.argmax(differences))


def _in_words(number: Any) -> str:
    return str(number) if isinstance(number, np.bool_) else f"{number:.7g}"
