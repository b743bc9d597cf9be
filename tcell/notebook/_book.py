"""A notebook's figures and tables, each shown as an explorer and, on request, exported."""

import json
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from tcell._resources import CONTENTS
from tcell.notebook._explorer import Explorer, starting_values
from tcell.notebook._picture import Picture
from tcell.notebook._table import Sheet, Table

_REPORT_NUMBER = re.compile(r"\d+(\.\d+)?|[A-Z]+")


class Book:
    """Turns a notebook's drawing and table functions into explorers.

    Parameters
    ----------
    name
        The notebook's name without its number. Save buttons write into saved/<name>/.
    output_dir
        If given, everything is also exported there, at its starting values.
    """

    def __init__(self, name: str, output_dir: str | Path = "") -> None:
        self._save_folder = Path("saved", name)
        self._output_dir = Path(output_dir) if output_dir else None
        self._explorers: dict[str, Explorer] = {}
        self._contents: dict[str, dict[str, Any]] = {}

    def figure(
        self,
        number: str,
        title: str,
        draw: Callable[..., str | None],
        /,
        *,
        panels: str = "a",
        size: tuple[float, float] = (9, 4.8),
        show: bool = True,
        **arguments: Any,
    ) -> None:
        """Show `draw(ax, **arguments)` with its controls.

        Parameters
        ----------
        number
            The report's number, such as "4.19", or a lower-case name for a figure of our own.
        draw
            Draws on the axes and returns a caption with the key numbers.
        panels
            A matplotlib mosaic, such as "ab" or "a;b". With several panels `ax` is a list.
        size
            In inches.
        show
            False for a figure that is only exported.
        arguments
            Controls (Slider, Choice, Upload) or fixed values.
        """
        picture = Picture(_heading("Figure", number, title), draw, panels, size)
        self._add(f"figure_{number}", picture, arguments, show)

    def table(
        self, number: str, title: str, tabulate: Callable[..., Table], /, **arguments: Any
    ) -> None:
        """Show the Table that `tabulate(**arguments)` returns; see `figure`."""
        sheet = Sheet(_heading("Table", number, title), tabulate)
        self._add(f"table_{number}", sheet, arguments, show=True)

    def _add(
        self, stem: str, view: Picture | Sheet, arguments: Mapping[str, Any], show: bool
    ) -> None:
        if not show and self._output_dir is None:
            return
        result = view.render(starting_values(arguments))
        if show:
            self._explorers[stem] = Explorer(stem, view, arguments, result, self._save_folder)
        if self._output_dir is None:
            return
        self._output_dir.mkdir(parents=True, exist_ok=True)
        view.write(self._output_dir, stem)
        self._contents[stem] = {
            "heading": view.heading,
            "files": [stem + suffix for suffix in view.suffixes],
            "caption": result.caption,
            "cautions": result.cautions,
            "simulated": result.simulated,
            "html": result.html,
        }
        listing = json.dumps(self._contents, indent=1, ensure_ascii=False)
        (self._output_dir / CONTENTS).write_text(listing, encoding="utf-8")


def _heading(kind: str, number: str, title: str) -> str:
    if _REPORT_NUMBER.fullmatch(number):
        return f"{kind} {number}. {title}"
    if re.fullmatch(r"[a-z]\w*", number):
        return title
    raise ValueError(f'number must be like "3", "4.19", "II" or "field_map", but it is {number!r}')
