"""The whole cell in three dimensions."""

__all__: list[str] = []
