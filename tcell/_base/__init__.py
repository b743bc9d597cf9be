"""Checks, constants and small helpers that every other part may import. None is public."""
