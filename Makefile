PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-bounds lint docs refresh

# A counted budget waits until all searches are compiled, so the first run is as good as any.
demo: .venv/.installed
	$(BIN)/pymoo-ipps solve sahraian2011 --generations 12 --seed 1 --out out/demo

test: .venv/.installed-extras
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

# The kernels check no indices, unless they are compiled to. That code needs a cache of its own.
test-bounds: .venv/.installed-extras
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=.venv/bounds-cache $(BIN)/python -m pytest \
		-W error::pytest.PytestUnraisableExceptionWarning \
		tests/kernels tests/local_search tests/operators tests/algorithms tests/replan

lint: .venv/.installed-extras
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed-extras
	$(BIN)/mkdocs build --strict

# The manual's shown output, notebooks and pictures; all of them, or those of FILES.
refresh: .venv/.installed-extras
	$(BIN)/python -m docs.tools.refresh $(FILES)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-extras: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[exact,dask,docs,dev]"
	touch $@ .venv/.installed
