"""Live controls: each holds one value, and one row of widgets that any explorer can show."""

import math
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets as widgets

from tcell.notebook._controls import Choice, Control, Slider, Upload, Values, worded
from tcell.notebook._result import BUSY, explained, plain_html
from tcell.notebook._track import Track


class Panel:
    """All the inputs of one notebook. The linked ones have names, and the others follow them."""

    def __init__(self) -> None:
        self.linked: dict[str, Input] = {}
        self.after_change: list[Callable[[], None]] = []
        self._inputs: list[Input] = []
        self._subject_words: Callable[[Values], str] | None = None
        self._subject: str | None = None

    def set_subject(self, words: Callable[[Values], str]) -> None:
        self._subject_words = words
        self.follow([])

    @property
    def subject(self) -> str:
        """What the linked values describe, in a few words. Empty if they describe nothing."""
        if self._subject is None:
            self._subject = _tried(self._subject_words, self._present(), "")
        return self._subject

    def _present(self) -> dict[str, Any]:
        return {name: each.held for name, each in self.linked.items()}

    def build(self, control: Control) -> "Input":
        kinds: Any = ((Slider, Number), (Choice, Menu), (Upload, File))
        built: Input = next(live for of, live in kinds if isinstance(control, of))(control, self)
        built.watched.append((built.row.layout, "visibility"))
        self._inputs.append(built)
        return built

    def named(self, values: Values) -> "dict[Input, Any]":
        if unknown := [name for name in values if name not in self.linked]:
            known = ", ".join(self.linked)
            raise ValueError(f"no linked control is named {unknown[0]!r}; there are: {known}")
        return {self.linked[name]: value for name, value in values.items()}

    def move(self, values: "Mapping[Input, Any]") -> None:
        """Set several inputs: all of them, or none if a value is refused."""
        self.hold({each: each.control._checked(value) for each, value in values.items()})

    def hold(self, values: "Mapping[Input, Any]", dragged: "Input | None" = None) -> None:
        with BUSY:
            for each, value in values.items():
                each.held = value
            any_linked = any(each in values for each in self.linked.values())
            self.follow(self._inputs if any_linked else list(values), dragged)

    def follow(self, inputs: "list[Input]", dragged: "Input | None" = None) -> None:
        with BUSY:
            present, self._subject = self._present(), None
            for each in inputs:
                each.follow(present, dragged is each)
            for listener in self.after_change:
                listener()


def _tried(function: Callable[[Values], Any] | None, present: Values, otherwise: Any) -> Any:
    """Controls stay usable while the values make no sense; the picture says what is wrong."""
    if function is None:
        return otherwise
    try:
        with warnings.catch_warnings(action="ignore"):
            return function(present)
    except Exception:
        return otherwise


class Input:
    """`watched` lists the widgets' traits that change in the browser whenever the value does."""

    row: widgets.Box
    watched: list[tuple[widgets.Widget, str]]

    def __init__(self, control: Any, panel: Panel) -> None:
        self.control, self.held, self.panel = control, control.value, panel
        self.retired = self._showing = False

    @property
    def value(self) -> Any:
        if self.retired:
            raise ValueError("the controls have been made anew; run this cell again")
        return self.held

    @property
    def recorded(self) -> Any:
        """The value as an export states it: a file goes by its name alone."""
        return self.held

    @property
    def shown(self) -> bool:
        return bool(self.row.layout.display != "none")

    @property
    def stated(self) -> str:
        """Its label and value, such as "Width 40 cm"."""
        return f"{self.control.label} {self._value_words()}"

    def _value_words(self) -> str:
        return str(self.recorded or "none")

    def retire(self) -> None:
        """A newer input has its name, so nothing that follows this one may pass as current."""
        self.retired, self.row.layout.visibility = True, "hidden"

    def follow(self, present: Values, dragged: bool) -> None:
        self.row.layout.display = None if _tried(self.control.when, present, True) else "none"
        with self._not_listening():
            self._show(present, dragged)

    def _show(self, present: Values, dragged: bool) -> None:
        raise NotImplementedError

    @contextmanager
    def _not_listening(self) -> Iterator[None]:
        earlier, self._showing = self._showing, True
        try:
            yield
        finally:
            self._showing = earlier

    def _listen(self, widget: widgets.Widget, handler: Callable[[Any], None]) -> None:
        def heard(change: Any) -> None:
            with BUSY:
                if not self._showing:
                    handler(change.new)

        widget.observe(heard, "value")


def _row(*children: widgets.Widget) -> widgets.Box:
    return widgets.Box(children, _dom_classes=["tcell-control"])


class Number(Input):
    """The slider holds only a whole position: given the value, the browser would snap it."""

    def __init__(self, control: Slider, panel: Panel) -> None:
        super().__init__(control, panel)
        self.track, self._scale = Track.of(control), 1.0
        label = f"{control.label} ({control.unit})" if control.unit else control.label
        self.box = widgets.Text(description=label, continuous_update=False)
        self.slider = widgets.IntSlider(max=self.track.steps, readout=False)
        self.watched = [(self.box, "value"), (self.slider, "value")]
        self.row = _row(self.box, self.slider)
        if control.play:
            play = widgets.Play(max=self.track.steps, interval=125, repeat=True, show_repeat=False)
            self._playing = widgets.jslink((self.slider, "value"), (play, "value"))
            self.row.children = (self.box, play, self.slider)
        self._listen(self.box, self._typed)
        self._listen(self.slider, lambda at: panel.hold({self: self.track.value(at)}, self))

    @property
    def value(self) -> Any:
        """Text that is no number is held as it was typed, and refused here."""
        if isinstance(self.held, str):
            kind = "a whole number" if self.control.integer else "a number, such as 2.5"
            raise ValueError(f"{self.control.label} must be {kind}, but it is {self.held!r}")
        return super().value

    def _value_words(self) -> str:
        if isinstance(self.held, int | float):
            return f"{self.held:.6g} {self.control.unit}".rstrip()
        return "auto" if self.held is None else repr(self.held)

    def _typed(self, text: str) -> None:
        try:
            self.panel.move({self: float(text.replace("−", "-")) if text.strip() else None})
        except ValueError:
            self.panel.hold({self: text})

    def _show(self, present: Values, dragged: bool) -> None:
        held, control = self.held, self.control
        self.box.value = f"{held:.12g}" if isinstance(held, int | float) else held or ""
        if held is None:
            held = _tried(control.auto, present, None)
            self.box.placeholder = f"auto {held:.4g}" if isinstance(held, int | float) else "auto"
        scale = _tried(control.scale, present, None)
        rescaled = isinstance(scale, int | float) and 0 < scale < math.inf and scale != self._scale
        if rescaled:
            self._scale = scale
        if dragged:  # a range that moved under the pointer would run away from it
            return
        if rescaled:
            self.track = Track.of(control, scale)
        if isinstance(held, int | float):
            self.slider.value = self.track.position(held)


class Menu(Input):
    def __init__(self, control: Choice, panel: Panel) -> None:
        super().__init__(control, panel)
        self.menu = widgets.Dropdown(description=control.label)
        self.watched = [(self.menu, "index"), (self.menu, "tooltip")]
        self.row = _row(self.menu)
        self._listen(self.menu, lambda value: panel.hold({self: value}))

    def _value_words(self) -> str:
        return str(self.menu.label)

    def _show(self, present: Values, dragged: bool) -> None:
        options = self.control.options
        offered = worded(_tried(options, present, []) if callable(options) else options)
        if self.held not in offered.values():
            offered = {str(self.held): self.held} | offered
        with self.menu.hold_sync():
            self.menu.options = tuple(offered.items())
            self.menu.index = list(offered.values()).index(self.held)
            self.menu.tooltip = self.menu.label


class File(Input):
    def __init__(self, control: Upload, panel: Panel) -> None:
        super().__init__(control, panel)
        self.held = str(control.value)
        self._uploads: set[str] = set()
        self.box = widgets.Text(
            description=control.label, placeholder="or type a path", continuous_update=False
        )
        self.button, self.notice = widgets.FileUpload(multiple=control.several), widgets.HTML()
        # The tooltip holds the whole path, which tells two uploads of one name apart.
        self.watched = [(self.box, "value"), (self.box, "tooltip")]
        self.row = _row(self.box, self.button, self.notice).add_class("tcell-file")
        self._listen(self.box, self._arrived)
        self._listen(self.button, self._uploaded)

    @property
    def is_upload(self) -> bool:
        return self.held in self._uploads

    @property
    def paths(self) -> list[Path]:
        names = self.held.split(";") if self.control.several else [self.held]
        return [Path(name.strip()) for name in names if name.strip()]

    @property
    def recorded(self) -> Any:
        return ";".join(path.name for path in self.paths)

    def _uploaded(self, files: Any) -> None:
        if not files:
            return
        try:
            folder = Path(tempfile.mkdtemp(prefix="tcell-upload-"))
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            paths = [folder / PureWindowsPath(file["name"]).name for file in files]
            if self.control.several and any(";" in path.name for path in paths):
                raise ValueError("a semicolon separates files here, so a name may not hold one")
            for path, file in zip(paths, files, strict=True):
                path.write_bytes(file["content"])
        except (OSError, ValueError) as error:
            self._refuse(error)
        else:
            self._uploads.add(value := ";".join(map(str, paths)))
            self._arrived(value)
        with self._not_listening():
            self.button.value = ()  # or the same file would not count as a change

    def _arrived(self, path: str) -> None:
        sets = self.control.sets
        try:
            self.panel.move(self.panel.named(sets(path) if sets and path else {}) | {self: path})
        except Exception as error:  # raised from a widget's callback, it would vanish into a log
            self._refuse(error)

    def _refuse(self, error: Exception) -> None:
        self.panel.follow([self])
        self.notice.value = f'<div class="tcell-error">{plain_html(explained(error))}</div>'

    def _show(self, present: Values, dragged: bool) -> None:
        self.box.value = self.recorded if self.is_upload else self.held
        self.box.tooltip, self.notice.value = self.held, ""
