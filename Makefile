PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The first has only the product installed, and the second the tools of its developers too.
RUNS := $(VENV)/.runs
READY := $(VENV)/.ready
# The checkers of the pages' scripts. Only `make lint` needs them, and Node.js for them.
CHECKERS := node_modules/.package-lock.json
LOWEST ?= build/lowest

# A small solve and a replay compile the kernels, or each of pytest's workers would.
COMPILE := tests/compiling.py
# pytest has a worker on each core, so a library's own threads would only be in the way.
ALONE := POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1
PYTEST := -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal

.PHONY: demo quick test test-lowest lint docs reference figures bench pins

demo: $(RUNS)
	$(BIN)/airslack demo

# For the inner loop: all but the tests that take over half a second.
quick: $(READY)
	$(BIN)/python $(COMPILE)
	$(ALONE) $(BIN)/python $(PYTEST) -m "not slow"

test: $(READY)
	$(BIN)/python $(COMPILE)
	$(ALONE) $(BIN)/python $(PYTEST)

# The tests again, under the lowest versions that pyproject.toml allows.
test-lowest: export NUMBA_CACHE_DIR = $(abspath $(LOWEST))/kernels
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python \
		--resolution lowest-direct --editable ".[test]"
	$(LOWEST)/bin/python $(COMPILE)
	$(LOWEST)/bin/python $(PYTEST)

lint: $(READY) $(CHECKERS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	node_modules/.bin/biome check --error-on-warnings
	node_modules/.bin/tsc --project jsconfig.json

# The manual as a site that works offline. A warning, such as a broken link, is an error.
docs: $(READY)
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/site
	@echo "Open build/site/index.html"

# The pages of flags, columns and keys, from their descriptions in the code.
reference: $(READY)
	$(BIN)/python docs/reference.py

figures: $(READY)
	$(BIN)/python docs/figures.py

# For example: make bench ARGS="path/to/scenario --suites days"
bench: $(READY)
	$(BIN)/python benchmarks/run.py $(ARGS)

# Pin the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --editable ".[dev]"
	build/pins/bin/pip freeze --exclude-editable > constraints.txt

$(CHECKERS): package-lock.json
	npm ci --silent

$(RUNS): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $(RUNS) $@
