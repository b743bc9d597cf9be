"""Emission and immunity tests in a cell: from port readings to margins, and from V/m to watts.

Every voltage and field here is RMS, as analysers and field probes show them. Both ports are taken
to be matched. The method of three orientations is derived from NBSIR 75-829 (4.4) and (4.6).
IEC 61000-4-20, which we have not read, is said to use it too. No result is a test of compliance.
"""

from tcell._base.decibels import decibels, from_decibels
from tcell.emission._assessment import Assessment, assess
from tcell.emission._calibration import measured_factor
from tcell.emission._correction import AnalyserTable, analyser_table, correction
from tcell.emission._coupling import (
    BoughtCell,
    GtemCell,
    band_top,
    field_factor,
    field_strength,
    input_power,
    radiated_power,
    top_frequency,
)
from tcell.emission._immunity import ImmunityPlan, immunity_plan
from tcell.emission._limits import LimitLine, limit, limit_line
from tcell.emission._lines import Line
from tcell.emission._readings import Readings, combine
from tcell.emission._site import far_field

__all__ = [
    "AnalyserTable",
    "Assessment",
    "BoughtCell",
    "GtemCell",
    "ImmunityPlan",
    "LimitLine",
    "Line",
    "Readings",
    "analyser_table",
    "assess",
    "combine",
    "correction",
    "decibels",
    "far_field",
    "field_factor",
    "field_strength",
    "from_decibels",
    "immunity_plan",
    "input_power",
    "limit",
    "limit_line",
    "radiated_power",
    "top_frequency",
]
