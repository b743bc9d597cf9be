"""Descriptions of controls. Each explorer builds its own widgets from them."""

import math
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets as widgets

from tcell._checks import finite, one_of, require, single


def _row(label: str, *children: widgets.Widget) -> widgets.HBox:
    name = widgets.Label(label, layout={"width": "190px", "flex": "none"}, tooltip=label)
    return widgets.HBox([name, *children], layout={"width": "440px", "margin": "0 8px 0 0"})


@dataclass(frozen=True)
class Slider:
    """A number, slid between `low` and `high` or typed without bounds.

    `step` defaults to about a hundredth of the range. With `log` it is in decades.
    """

    label: str
    value: float
    low: float
    high: float
    unit: str = ""
    _: KW_ONLY
    step: float | None = None
    log: bool = False
    integer: bool = False

    def __post_init__(self) -> None:
        value = single(self.label, finite(self.label, self.value))
        require(self.label, value, not self.integer or value.is_integer(), "a whole number")
        require("high", self.high, self.high > self.low, f"above low, {self.low:g}")
        require("low", self.low, self.low > 0 or not self.log, "above zero on a log slider")
        object.__setattr__(self, "value", int(value) if self.integer else value)

    def _slider(self) -> widgets.Widget:
        low, high = (math.log10(end) if self.log else end for end in (self.low, self.high))
        decade = 10.0 ** math.floor(math.log10((high - low) / 50))
        step = max(n * decade for n in (1, 2, 5) if n * decade <= (high - low) / 49.9)
        kind = widgets.FloatLogSlider if self.log else widgets.FloatSlider
        return kind(
            value=self.value,
            min=low,
            max=high,
            step=self.step or (1 if self.integer else step),
            readout=False,
            continuous_update=False,
            layout={"width": "150px"},
        )

    def _build(self) -> tuple[widgets.Widget, widgets.Widget]:
        # The box holds the value: a slider would clamp it and snap it to a step.
        kind = widgets.IntText if self.integer else widgets.FloatText
        box, slider = kind(value=self.value, layout={"width": "88px"}), self._slider()
        following = False

        def slid(change: Any) -> None:
            if not following:
                rounded = float(f"{change.new:.{3 if self.log else 10}g}")
                box.value = round(rounded) if self.integer else rounded

        def typed(change: Any) -> None:
            nonlocal following
            following = True
            try:
                slider.value = min(max(change.new, self.low), self.high)
            finally:
                following = False

        slider.observe(slid, "value")
        box.observe(typed, "value")
        return _row(f"{self.label} ({self.unit})" if self.unit else self.label, slider, box), box


@dataclass(frozen=True)
class Choice:
    """One of a few options, in a drop-down list."""

    label: str
    value: Any
    options: Sequence[Any]

    def __post_init__(self) -> None:
        one_of(self.label, self.value, tuple(self.options))

    def _build(self) -> tuple[widgets.Widget, widgets.Widget]:
        menu = widgets.Dropdown(options=self.options, value=self.value, layout={"width": "242px"})
        return _row(self.label, menu), menu


@dataclass(frozen=True)
class Upload:
    """The path of a file, typed or uploaded. An upload is kept in a temporary folder."""

    label: str
    value: str = ""

    def _build(self) -> tuple[widgets.Widget, widgets.Widget]:
        box = widgets.Text(
            str(self.value),
            placeholder="or type a path",
            continuous_update=False,
            layout={"width": "130px"},
        )
        button = widgets.FileUpload(layout={"width": "108px"})

        def uploaded(change: Any) -> None:
            if not change.new:
                return
            folder = Path(tempfile.mkdtemp(prefix="tcell-upload-"))
            weakref.finalize(button, shutil.rmtree, folder, ignore_errors=True)
            path = folder / PureWindowsPath(change.new[0]["name"]).name
            path.write_bytes(change.new[0]["content"])
            box.value = str(path)

        button.observe(uploaded, "value")
        return _row(self.label, button, box), box


Control = Slider | Choice | Upload
