"""`python -m tcell` is the `tcell` command."""

from tcell.cli import main

raise SystemExit(main())
