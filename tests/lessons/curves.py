"""Picking one curve out of a figure's exported CSV."""


def curve(frame, series, panel=1):
    """Its x and y, which must exist."""
    rows = frame[(frame.series == series) & (frame.panel == panel)]
    assert len(rows), (series, panel, frame.series.unique())
    return rows.x.to_numpy(), rows.y.to_numpy()
