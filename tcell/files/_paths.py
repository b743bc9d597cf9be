"""Several files in one value."""

import os.path


def split_paths(value: str) -> list[str]:
    """The paths that are joined by semicolons, unless the whole value names a file."""
    # Unlike Path.is_file, this does not raise for a value that is too long to be a name.
    if os.path.isfile(os.path.expanduser(value)):  # noqa: PTH111, PTH113
        return [value]
    return [path.strip() for path in value.split(";") if path.strip()]
