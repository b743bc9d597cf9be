"""The cross-section of a cell without side walls."""

from dataclasses import dataclass

from tcell._base.checks import non_negative, positive, single


@dataclass(frozen=True, kw_only=True)
class OpenCell:
    """A septum between two earthed plates, or a strip over one, in air and far from all else.

    All lengths are full dimensions in metres. The origin is the centre of the septum, with x across
    the width and y upward. The plates carry the whole return current.

    Parameters
    ----------
    plate_width
        Of each outer plate.
    septum_width
        It may be wider than the plates.
    upper_height, lower_height
        The clear heights between the septum and each plate. With `upper_height=None` there is no
        upper plate.
    thickness
        Of every sheet; the plates grow outward.

    Examples
    --------
    >>> from tcell import OpenCell, line
    >>> cell = OpenCell(plate_width=0.35, septum_width=0.3, upper_height=0.1, lower_height=0.1)
    >>> print(f"{line.impedance(cell):.1f} ohm")
    49.9 ohm
    """

    plate_width: float
    septum_width: float
    upper_height: float | None
    lower_height: float
    thickness: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name != "upper_height" or value is not None:
                check = non_negative if name == "thickness" else positive
                object.__setattr__(self, name, single(name, check(name, value, "m")))

    @property
    def size(self) -> float:
        """The larger of its overall width and its overall height."""
        _, bottom, top = self.outline
        return max(self.plate_width, self.septum_width, top - bottom)

    @property
    def outline(self) -> tuple[float, float, float]:
        """The greatest x of its metal, and the least and the greatest y."""
        half = self.thickness / 2
        top = half if self.upper_height is None else 3 * half + self.upper_height
        return max(self.plate_width, self.septum_width) / 2, -3 * half - self.lower_height, top
