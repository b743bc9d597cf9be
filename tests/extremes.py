"""Call a function with absurd numbers, and list what is neither a result nor a clear refusal."""

import warnings

import numpy as np

from tcell import ValidityWarning

ABSURD = [0.0, -1.0, 5e-324, 1e-300, 1e-150, 1e-30, 1e30, 1e150, 1e308, np.inf, np.nan]
SCALES = [1e-300, 1e-150, 1e-30, 1e-9, 1e-6, 1e6, 1e8, 1e30, 1e150, 1e300]


def _cases(call, usual, lengths):
    """One argument at a time; then every length scaled alike, with and without the frequency."""
    # tests/limits spoils each argument of a public function, but not those of a chain of calls.
    if not call.__module__.startswith("tcell."):
        for name in usual:
            yield from (usual | {name: value} for value in ABSURD)
    for scale in SCALES:
        scaled = {name: value * scale for name, value in usual.items() if name in lengths}
        yield usual | scaled
        if "frequency" in usual:
            yield usual | scaled | {"frequency": usual["frequency"] / scale}
    if "frequency" in usual:
        yield from (usual | {"frequency": 10.0**power} for power in (-9, -3, 3, 13, 17))
    generator = np.random.default_rng(16)
    real = [name for name, value in usual.items() if isinstance(value, float)]
    for _ in range(4):
        yield usual | {name: usual[name] * 10 ** generator.uniform(-1, 0.5) for name in real}


def faults_beyond_range(call, usual, lengths):
    """`lengths` names the arguments in metres. A refusal must say what must be so."""
    faults = []
    for case in _cases(call, usual, lengths):
        changed = {name: value for name, value in case.items() if value != usual[name]}
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", ValidityWarning)
            try:
                result = call(**case)
            except (ValueError, ArithmeticError, Warning) as error:
                if not (type(error) is ValueError and " must " in str(error)):
                    faults.append(f"{changed}: {error!r}")
                continue
        parts = result if isinstance(result, tuple) else (result,)
        if not all(np.isfinite(part).all() for part in parts):
            faults.append(f"{changed}: not finite")
    return faults
