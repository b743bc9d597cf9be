"""The Schwarz–Christoffel map of a box whose septum is offset, thick or both."""
