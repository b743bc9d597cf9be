"""Readers for the data that ships with tcell and for users' instrument files."""

from tcell.files._bundled import data_path, printed_values
from tcell.files._scan import Scan, read_scan
from tcell.files._sweep import Sweep, read_sweep
from tcell.files._trace import Trace, read_trace

__all__ = [
    "Scan",
    "Sweep",
    "Trace",
    "data_path",
    "printed_values",
    "read_scan",
    "read_sweep",
    "read_trace",
]
