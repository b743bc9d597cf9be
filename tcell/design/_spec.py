"""A whole cell of any kind as its builder states it, and the solvers' objects that follow."""

from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any

from tcell import taper
from tcell._base.checks import finite, non_negative, one_of, positive, require, single
from tcell.cell import Cell, OpenCell, Slab, TaperedCell
from tcell.design import _outlook, _sizing

KINDS = ("closed", "open", "stripline")
# The side in metres of the usual square, four-hole flange of a panel socket.
FLANGES = {"SMA": 0.0127, "BNC": 0.0175, "N": 0.0254, "7-16": 0.032}
WORDS = {
    "kind": KINDS,
    "sample_place": ("septum", "floor"),
    "chamber": ("upper", "lower"),
    "connector": ("auto", *FLANGES),
}
_SLAB_FIELDS = (
    *("board_thickness", "board_permittivity"),
    *("sample_width", "sample_height", "sample_permittivity", "sample_place"),
)
FOREIGN = {
    "closed": ("upper_height", "lower_height"),
    "open": ("height", "septum_offset", *_SLAB_FIELDS),
    "stripline": ("height", "upper_height", "septum_offset", *_SLAB_FIELDS),
}
_NEEDED = {
    "closed": ("height",),
    "open": ("upper_height", "lower_height"),
    "stripline": ("lower_height",),
}
UNITS = {"impedance": "ohm", "board_permittivity": "", "sample_permittivity": "", "end_scale": ""}
_MAY_BE_ZERO = ("septum_thickness", "board_thickness", "sample_height", "taper_length")
_LEAST_END = 0.02  # the whole-cell solver's reach


@dataclass(frozen=True, kw_only=True)
class CellSpec:
    """What a cell file holds. Lengths are full, inside ones, in metres; None means automatic.

    Parameters
    ----------
    kind
        "closed", "open" (three plates) or "stripline" (a strip over one plate).
    width, height
        Of the box. For the other kinds `width` is that of the plates, and there is no `height`.
    upper_height, lower_height
        An open cell's clear heights over and under its septum. A stripline has the lower one.
    septum_width, impedance
        Unless the width is given, it is found for this impedance in ohms.
    board_thickness, board_permittivity
        A board from wall to wall, right under the septum's metal.
    sample_width, sample_height, sample_permittivity, sample_place
        A block along the cell, on the "septum" or the "floor"; a third of the width unless given.
    chamber
        The working chamber, "upper" or "lower".
    centre_length, taper_length
        Along the axis; the width and half of it unless given.
    connector, end_scale, end_septum_width
        The small end just takes the connector's flange, unless `end_scale` is given. The septum
        tapers in proportion, unless its width there is given.
    """

    kind: str = "closed"
    width: float
    height: float | None = None
    upper_height: float | None = None
    lower_height: float | None = None
    septum_width: float | None = None
    impedance: float = 50.0
    septum_thickness: float = 0.0
    septum_offset: float = 0.0
    board_thickness: float = 0.0
    board_permittivity: float = 4.4
    sample_width: float | None = None
    sample_height: float = 0.0
    sample_permittivity: float = 2.1
    sample_place: str = "septum"
    chamber: str = "upper"
    centre_length: float | None = None
    taper_length: float | None = None
    connector: str = "auto"
    end_scale: float | None = None
    end_septum_width: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if name in WORDS:
                one_of(name, value, WORDS[name])
            elif value is not None or field.default is not None:
                check = non_negative if name in _MAY_BE_ZERO else positive
                checked = (finite if name == "septum_offset" else check)(
                    name, value, UNITS.get(name, "m")
                )
                object.__setattr__(self, name, single(name, checked))
            if name in FOREIGN[self.kind] and value != field.default:
                raise ValueError(f"{name} is not for a cell of the kind {self.kind!r}")
            if name in _NEEDED[self.kind] and value is None:
                raise ValueError(f"a cell of the kind {self.kind!r} needs its {name}")
        for name in ("board_permittivity", "sample_permittivity"):
            require(name, getattr(self, name), getattr(self, name) >= 1, "1 or more")
        if self.end_scale is not None:
            require("end_scale", self.end_scale, self.end_scale <= 1, "at most 1")

    @property
    def section(self) -> Cell | OpenCell:
        """The cross-section, with its septum's width solved if that was not given."""
        along = ("centre_length", "taper_length", "end_scale", "end_septum_width")
        unset: dict[str, Any] = dict.fromkeys(along)
        return _section(replace(self, chamber="upper", connector="auto", **unset))

    @property
    def working_chamber(self) -> str:
        """`chamber`, except that a stripline has only its lower one."""
        return "lower" if self.kind == "stripline" else self.chamber

    @property
    def lengths(self) -> dict[str, float]:
        """`centre_length` and `taper_length`, with the automatic ones filled in."""
        centre, cone = self.centre_length, self.taper_length
        return {
            "centre_length": self.width if centre is None else centre,
            "taper_length": self.width / 2 if cone is None else cone,
        }

    @property
    def socket(self) -> str:
        """The connector in use. "auto" is N, or SMA if N would take over a quarter of the cell."""
        if self.connector != "auto":
            return self.connector
        return "N" if FLANGES["N"] <= self._room / 4 else "SMA"

    @property
    def flange(self) -> float:
        """The side of that connector's square flange."""
        return FLANGES[self.socket]

    @property
    def small_end(self) -> float:
        """The size of the small end over that of the cross-section; 1 if there are no tapers."""
        if self.taper_length == 0:
            return 1.0
        if self.end_scale is not None:
            return self.end_scale
        # The sheet keeps its thickness, and must still have air on both sides.
        needed = max(self.flange, 3 * (self.septum_thickness + self.board_thickness))
        return min(max(needed / self._room, _LEAST_END), 1.0)

    @property
    def whole(self) -> TaperedCell:
        """The cell as `tcell.taper` takes it. If it cannot, a ValueError gives the cause."""
        section = self.section
        if not isinstance(section, Cell):
            raise ValueError("the tapers are solved only in a closed cell")
        if section.slabs:
            raise ValueError("the tapers are solved only in a cell without dielectric")
        if self.taper_length == 0:
            raise ValueError("a cell with flat ends has no tapers to solve")
        whole = TaperedCell(
            section=section,
            end_scale=self.small_end,
            end_septum_width=self.end_septum_width,
            **self.lengths,
        )
        taper.highest_frequency(whole)  # refuses proportions beyond the solver's reach
        return whole

    @property
    def why_unsolved(self) -> str | None:
        """Why there is no `whole`, or None if there is one."""
        _ = self.section  # an impossible cross-section is an error, not a limit of the solver
        try:
            _ = self.whole
        except ValueError as error:
            return str(error)
        return None

    def outlook(self, count: int = 6) -> _outlook.Outlook:
        """The usable band, with the first `count` resonances, by the best method for this cell."""
        return _outlook.outlook(self, count)

    def match(self) -> _outlook.Septum:
        """The worst VSWR between 50 Ω ports up to 95% of the first resonance; it needs `whole`."""
        return _outlook.match(self)

    def septa(self) -> dict[str, _outlook.Septum]:
        """The septum as "given", that of a "50 ohm" cross-section, and the "best" match.

        All three are judged up to 95% of the first resonance with the second. The search for the
        best is slow. A cell whose tapers cannot be solved is refused.
        """
        return _outlook.septa(self)

    @property
    def _room(self) -> float:
        """The side of the largest square about the septum's centre line in the cross-section."""
        if self.height is not None:
            upward = self.height - 2 * abs(self.septum_offset)
        else:
            clear = [each for each in (self.upper_height, self.lower_height) if each is not None]
            upward = 2 * min(clear) + self.septum_thickness
        allowed = "small enough to keep the septum inside the box"
        require("septum_offset", self.septum_offset, upward > 0, allowed, "m")
        return min(self.width, upward)


@lru_cache(maxsize=32)
def _section(spec: CellSpec) -> Cell | OpenCell:
    sizes: dict[str, Any]
    if spec.height is None:
        sizes = {"plate_width": spec.width, "thickness": spec.septum_thickness}
        sizes |= {"upper_height": spec.upper_height, "lower_height": spec.lower_height}
        if spec.septum_width is None:
            return _sizing.matched_open_cell(impedance=spec.impedance, **sizes)
        return OpenCell(septum_width=spec.septum_width, **sizes)
    sizes = {"width": spec.width, "height": spec.height, "septum_offset": spec.septum_offset}
    sizes |= {"septum_thickness": spec.septum_thickness, "slabs": _slabs(spec, spec.height)}
    if spec.septum_width is None:
        return _sizing.matched_cell(impedance=spec.impedance, **sizes)
    return Cell(septum_width=spec.septum_width, **sizes)


def _slabs(spec: CellSpec, height: float) -> tuple[Slab, ...]:
    """The board and the sample. One that does not fit is refused under its own name."""
    under, over = (spec.septum_offset + side * spec.septum_thickness / 2 for side in (-1, 1))
    board, floor = under - spec.board_thickness, -height / 2
    layers = []
    if spec.board_thickness:
        allowed = f"under {under - floor:.6g} m, the room below the septum"
        require("board_thickness", spec.board_thickness, board > floor, allowed, "m")
        layers.append((spec.width, board, under, spec.board_permittivity))
    if spec.sample_height:
        bottom, ceiling = (over, -floor) if spec.sample_place == "septum" else (floor, board)
        width, room = spec.sample_width or spec.width / 3, ceiling - bottom
        allowed = f"at most {room:.6g} m, the room over the {spec.sample_place}"
        fits = spec.sample_height <= room * (1 + 1e-9)
        require("sample_height", spec.sample_height, fits, allowed, "m")
        require("sample_width", width, width <= spec.width, f"at most {spec.width:g} m", "m")
        # A sample that fills its chamber must not leave a sliver of air by rounding.
        top = ceiling if spec.sample_height > room * (1 - 1e-9) else bottom + spec.sample_height
        layers.append((width, bottom, top, spec.sample_permittivity))
    return tuple(Slab(width=w, bottom=b, top=t, permittivity=e) for w, b, t, e in layers)
