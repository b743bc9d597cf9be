"""Plain `Hz,dB` tables, which spectrum analysers load as corrections and limit lines."""

from pathlib import Path

from numpy.typing import ArrayLike

from tcell._base.checks import finite, positive
from tcell.files._text import FilePath


def write_levels(path: FilePath, frequency: ArrayLike, level: ArrayLike) -> None:
    """Write a new file with one row of whole hertz and decibels for each frequency.

    It has no header, and its lines end in CR LF, without which a tinySA reads nothing.
    """
    hertz, levels = positive("frequency", frequency, "Hz"), finite("level", level, "dB")
    if hertz.ndim != 1 or levels.shape != hertz.shape:
        raise ValueError(
            "frequency and level must be rows of the same length, but their shapes are "
            f"{hertz.shape} and {levels.shape}"
        )
    rows = "".join(f"{f:.0f},{dB:z.2f}\r\n" for f, dB in zip(hertz, levels, strict=True))
    try:
        with Path(path).expanduser().open("xb") as file:
            file.write(rows.encode("ascii"))
    except FileExistsError:
        raise ValueError(f"{path} exists, and is not replaced; choose another name") from None
