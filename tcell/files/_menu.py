"""A file's columns, for a menu."""

from pathlib import Path

from tcell.files._file_tables import FileTables, menu
from tcell.files._limit import START, is_stop
from tcell.files._text import FilePath, opened
from tcell.files._touchstone import is_touchstone
from tcell.files._trace import is_blank


def list_columns(path: FilePath, *, layout: str | None = None) -> dict[int, str]:
    """The meaning of each column of readings against frequency, by its number for `column=`.

    `layout` is as in `read_trace`.

    Returns
    -------
    dict
        Columns are counted from 1, and blank traces are left out. It is empty for a file that has
        no columns to choose from, or that cannot be read; its reader then says why.

    Examples
    --------
    >>> from tcell import files
    >>> columns = files.list_columns(files.data_path("measure_with_a_cell_emission.csv"))
    >>> list(columns), columns[5]
    ([2, 3, 4, 5], 'empty cell (dBm)')
    """
    try:
        with opened(path, layout=layout) as lines:
            if is_touchstone(Path(path).suffix, lines):
                return {}
            columns = FileTables(lines, START, None, layout, range_end=0).columns
            return menu([c for c in columns if not is_blank(c) and not is_stop(c)])
    except ValueError:
        return {}
