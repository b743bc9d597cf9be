"""The Schwarz–Christoffel map of a box whose septum is offset, thick or both.

`mapping` derives and solves the map, which gives the capacitance. `tem` gives the field from it.
"""
