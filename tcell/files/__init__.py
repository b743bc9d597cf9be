"""Readers for the data that ships with tcell and for users' instrument files."""

from tcell._cell_spec import CellSpec
from tcell.files._bundled import data_path, printed_values
from tcell.files._cell_file import read_cell, write_cell
from tcell.files._scan import Scan, read_scan
from tcell.files._sweep import Sweep, read_sweep
from tcell.files._trace import Trace, read_trace

__all__ = [
    "CellSpec",
    "Scan",
    "Sweep",
    "Trace",
    "data_path",
    "printed_values",
    "read_cell",
    "read_scan",
    "read_sweep",
    "read_trace",
    "write_cell",
]
