"""Tables: shown as HTML, exported as CSV."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from tcell.notebook._attached import Writers
from tcell.notebook._result import Result, collected_cautions, plain_html, write_csv

_PROSE = 24  # letters in a cell, beyond which its column is read as words


@dataclass(frozen=True)
class Table:
    """What a table function returns.

    Parameters
    ----------
    numbers
        A DataFrame, or anything that makes one, with units in its column names. It is exported.
    caption
        The key numbers in a sentence or two.
    formats
        Format specifications by column name, such as ".2f"; the default is ".4g".
    shown
        A DataFrame to display in place of `numbers`, where readers want another layout.
    simulated
        Whether the table holds stand-ins for measurements. It is then labelled so.
    files
        Further files to export with it: for each name, a function that writes it to a given path.

    Examples
    --------
    >>> table = Table({"Width (cm)": [40, 50], "Z0 (Ω)": [50.04, 51.8]}, formats={"Z0 (Ω)": ".1f"})
    >>> list(table.numbers)
    ['Width (cm)', 'Z0 (Ω)']
    """

    numbers: Any
    caption: str = ""
    _: KW_ONLY
    formats: Mapping[str, str] = field(default_factory=dict)
    shown: Any = None
    simulated: bool = False
    files: Mapping[str, Callable[[Path], object]] = field(default_factory=dict)


def _cell_text(value: Any, specification: str) -> str:
    if pd.isna(value):
        return "–"
    if not isinstance(value, float):
        return str(value)
    text = format(value, specification)
    # Whether a value that rounds to zero has a sign differs between machines.
    return format(0.0, specification) if not text.strip("+-0.%") else text.replace("-", "−", 1)


class TableView:
    """Renders a table function."""

    formats = ("csv",)

    def __init__(self, heading: str, tabulate: Callable[..., Table]) -> None:
        self.heading, self._tabulate = heading, tabulate
        self.zoom: dict[int, Any] = {}  # always empty; an explorer treats both views alike

    def render(self, values: Mapping[str, Any]) -> Result:
        with collected_cautions() as cautions:
            table = self._table = self._tabulate(**values)
        shown = pd.DataFrame(table.numbers if table.shown is None else table.shown)
        text = {
            name: [_cell_text(value, table.formats.get(name, ".4g")) for value in column]
            for name, column in shown.items()
        }
        title = self.heading + (" (simulated)" if table.simulated else "")
        return Result(table.caption, tuple(cautions), table.simulated, html=_html(title, text))

    def numbers(self) -> pd.DataFrame:
        return pd.DataFrame(self._table.numbers)

    @property
    def attached(self) -> Writers:
        return self._table.files

    def write(self, paths: list[Path], result: Result) -> None:
        write_csv(self.numbers(), paths[0], result.simulated)


def _html(title: str, columns: Mapping[str, list[str]]) -> str:
    sides = ["left" if max(map(len, c), default=0) > _PROSE else "right" for c in columns.values()]

    def row(tag: str, cells: Any, style: str = "") -> str:
        parts = (
            f'<{tag} style="padding:2px 10px;text-align:{side};line-height:1.5{style}">'
            f"{plain_html(str(cell))}</{tag}>"
            for cell, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    body = "\n".join(row("td", cells) for cells in zip(*columns.values(), strict=True))
    return (
        f"<p><b>{plain_html(title)}</b></p>\n"
        '<table style="border-collapse:collapse;margin-left:0">\n'
        f"<thead>{row('th', columns, ';border-bottom:1px solid')}</thead>\n"
        f"<tbody>\n{body}\n</tbody></table>"
    )
