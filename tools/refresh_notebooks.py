"""Execute the named notebooks, or all, and store their outputs in place."""

import sys

import nbformat

from tcell.cli._catalogue import select
from tcell.cli._execute import execute

for notebook in select(sys.argv[1:]):
    print(f"Refreshing {notebook.path.name}", flush=True)
    executed = execute(notebook.path, {})
    draft = notebook.path.with_suffix(".draft")
    nbformat.write(executed, draft)
    draft.replace(notebook.path)
