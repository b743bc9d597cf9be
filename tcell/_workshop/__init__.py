"""What goes to the workshop, for the notebook and the command alike.

`options` is light enough for the command's flags; the other modules load matplotlib.
"""
