"""What is shown of a table that is too long to show."""

import numpy as np
import pandas as pd

_ROWS_SHOWN = 8


def evenly_chosen_rows(numbers: pd.DataFrame) -> pd.DataFrame:
    """A few rows, from the first to the last."""
    rows = np.linspace(0, len(numbers) - 1, _ROWS_SHOWN).round().astype(int)
    return numbers.iloc[np.unique(rows)]
