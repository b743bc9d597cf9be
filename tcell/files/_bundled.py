"""The files that ship in data/."""

from pathlib import Path
from typing import TYPE_CHECKING

from tcell._base.resources import DATA

if TYPE_CHECKING:
    import pandas as pd


def data_path(name: str) -> Path:
    """The path of a file that ships with tcell, such as "inventory.csv".

    Examples
    --------
    >>> from tcell import files
    >>> files.data_path("inventory.csv").is_file()
    True
    """
    names = sorted(path.name for path in DATA.iterdir())
    if name not in names:
        raise ValueError(f"name must be one of {', '.join(names)}, but it is {name!r}")
    return DATA / name


def printed_values(name: str) -> "pd.DataFrame":
    """Numbers printed in a report, from the CSV file of that name in data/.

    Returns
    -------
    pandas.DataFrame
        The file's rows. data/README.md says where each file's numbers come from.
    """
    import pandas as pd

    return pd.read_csv(data_path(name), encoding="utf-8")
