"""Readers for the data that ships with tcell and for users' instrument files."""

from tcell.files._bundled import data_path, printed_values

__all__ = ["data_path", "printed_values"]
