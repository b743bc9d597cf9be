"""Picking one curve out of a figure's exported CSV, and the numbers out of its caption."""

import re


def curve(frame, series, panel=1):
    """Its x and y, which must exist."""
    rows = frame[(frame.series == series) & (frame.panel == panel)]
    assert len(rows), (series, panel, frame.series.unique())
    return rows.x.to_numpy(), rows.y.to_numpy()


def quoted(caption, pattern):
    """The numbers that stand where `pattern`, a part of the caption, has a #."""
    found = re.search(re.escape(pattern).replace(r"\#", r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)"), caption)
    assert found, (pattern, caption)
    return [float(number) for number in found.groups()]
