"""All that lies between an analyser's reading and the quantity that a limit is set for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tcell import design
from tcell._base.checks import Floats
from tcell.emission import _bands, _calibration, _coupling, _losses
from tcell.emission._bands import Bands
from tcell.emission._calibration import Calibration
from tcell.emission._coupling import AnyCell
from tcell.emission._losses import Loss
from tcell.emission._site import near_field_cautions, site_factor


@dataclass(frozen=True)
class Chain:
    """The arguments are those of `assess`. With `at_port`, the chain ends at the cell's port."""

    cell: AnyCell
    distance: float
    device_height: float | None
    loss: Loss
    y: float | None
    chamber: str | None
    calibration: Calibration | None
    at_port: bool = False

    def per_volt(self, frequency: Floats) -> Floats:
        """The estimate for a reading of one volt: in V/m, or in volts at the port."""
        return self.to_source(frequency) * self.site(frequency)

    def to_source(self, frequency: Floats) -> Floats:
        """The root of the radiated watts for a reading of one volt, or the volts at the port."""
        cable = 10 ** (_losses.total_loss(self.loss, frequency)[0] / 20)
        if self.at_port:
            return cable
        watts = _coupling.dipole_watts(frequency, self._own_factor, _coupling.impedance(self.cell))
        if self.calibration is not None:
            # By reciprocity, a calibration from a 50 Ω generator holds for a 50 Ω analyser.
            measured, known = _calibration.measured_factor(self.calibration, frequency)
            watts = np.where(known, _coupling.dipole_watts(frequency, measured, 50.0), watts)
        return cable * np.sqrt(watts)

    @cached_property
    def _own_factor(self) -> Floats:
        return _coupling.factor_in_air(self.cell, 0.0, self.y, self.chamber)

    def site(self, frequency: Floats) -> Floats:
        if self.at_port:
            return np.ones(frequency.shape)
        return site_factor(frequency, self.distance, self.device_height)

    def tables(self) -> list[Floats]:
        """The frequencies of each table of loss or of calibration."""
        tables = [np.asarray(table.frequency) for table in _losses.tables(self.loss)]
        if self.calibration is not None and not self.at_port:
            tables.append(np.asarray(self.calibration.frequency))
        return tables

    def tabulated(self) -> Bands:
        """Where no table falls short."""
        bands: Bands = [(0.0, np.inf)]
        for frequency in self.tables():
            bands = _bands.common(bands, [_losses.span(frequency)])
        return bands

    def cautions(self, frequency: Floats) -> list[str]:
        cautions = _losses.total_loss(self.loss, frequency)[1]
        if self.at_port:
            return cautions
        return [
            *cautions,
            *_calibration.cautions(self.calibration, frequency),
            *near_field_cautions(frequency, self.distance),
            *_coupling.slab_cautions(self.cell, 0.0, self.y, self.chamber),
        ]

    def cell_cautions(self, top: design.Top | None, highest: float) -> list[str]:
        computed = self.calibration is None and not self.at_port
        cautions = _coupling.band_cautions(self.cell, top, highest, computed)
        return cautions + _coupling.mismatch_cautions(self.cell) if computed else cautions
