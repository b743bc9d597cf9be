PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# One thread for each test process: they already fill the cores.
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 8 --dist loadgroup --doctest-modules

.PHONY: figures test quick lint docs lab notebooks benchmarks lowest

figures: $(READY)
	$(BIN)/tcell run

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

test: lint
	$(PYTEST) tcell tests notebooks --nbval --nbval-current-env --nbval-cell-timeout 300

# About a minute on two cores. conftest.py says which tests are left out.
quick: lint
	$(PYTEST) tcell tests -m "not slow"

docs: $(READY)
	$(BIN)/python tools/build_reference.py

lab: $(READY)
	$(BIN)/tcell lab

notebooks: $(READY)
	OMP_NUM_THREADS=1 $(BIN)/python tools/refresh_notebooks.py

benchmarks: $(READY)
	$(BIN)/python -m benchmarks

# Every notebook, with the oldest release of each dependency that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv --clear build/.lowest
	build/.lowest/bin/python -m pip install --quiet . $$($(PYTHON) tools/lowest_versions.py)
	build/.lowest/bin/tcell run --out build/.lowest/out

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tcell needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
