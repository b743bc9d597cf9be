"""Quick answers for cells that differ a little from one, in that cell's basis.

The basis is most of a solution's cost. A field on the prism is a field of any cell that is mapped
to it, so only the integrals are taken again. Nothing here checks its own accuracy: it serves for
differences, and to steer a search. See "Nearby cells" in docs/taper-method.md.
"""

from dataclasses import replace

from tcell._base.checks import Complexes, Floats
from tcell._solvers.tapered import forms
from tcell._solvers.tapered.axial import axial_mesh, descent_rate
from tcell._solvers.tapered.axis import section_mesh
from tcell._solvers.tapered.model import basis_of, solve, tem_walls
from tcell._solvers.tapered.refine import ladder, rounded_up
from tcell.cell import Outline, TaperedCell, outline


class Nearby:
    """The neighbours of `whole`, at the wavenumbers `k`. They have its width as their unit."""

    def __init__(self, whole: TaperedCell, k: Floats) -> None:
        self._k, self._top = k, rounded_up(k.max())
        level = ladder(whole, k.max())[0]
        self._level = level._replace(
            corrections=min(max(level.corrections, 7), 14), degree=3, steps=3
        )
        self._section = section_mesh(outline(whole), self._top, level.fineness)
        fields = basis_of(whole, tem_walls(whole), self._top, level)
        self._fields = fields.up_to(self._level.corrections)
        self._samples = fields.plane.sample(self._fields.tm, self._fields.te)

    def impedances(self, whole: TaperedCell, sections: Outline | None = None) -> list[Complexes]:
        """In ohms at the port, with a magnetic and with an electric wall in the middle.

        `sections` replace the cell's own, for a shape that a `TaperedCell` cannot describe.
        """
        section = self._section.moved(sections or outline(whole), whole.section.width)
        fields = replace(self._fields, integrals=forms.section_integrals(section, self._samples))
        axial = axial_mesh(whole, self._top, self._level.degree, self._level.fineness > 0)
        rate = descent_rate(whole, axial.down)
        along = forms.axial_integrals(section, axial.down, rate, axial.values, axial.slopes)
        halves = solve(whole, fields, axial, along, self._top, self._level)
        return [half.lead_impedance * half.impedance(self._k) for half in halves]
