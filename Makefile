PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
BUILT_FROM := pyproject.toml constraints.txt hatch_build.py pipeline/dryout/formats/_scanner.c

.PHONY: install demo test quick lint docs package bounds bench

install: .venv/installed

# dryout and what it needs to run.
.venv/runnable: $(BUILT_FROM)
	$(PYTHON) -m venv .venv
	$(PIP_INSTALL) -e .
	touch $@

# The same, and the development tools.
.venv/installed: $(BUILT_FROM)
	$(PYTHON) -m venv .venv
	$(PIP_INSTALL) -e ".[dev]"
	touch .venv/runnable $@

demo: .venv/runnable
	$(BIN)/dryout process raw_data --out reports

test: install
	$(BIN)/pytest -n 2 --dist loadfile

quick: install
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: install
	$(BIN)/python docs/generate.py

package:
	PYTHON=$(PYTHON) bash .ci/package

bounds:
	PYTHON=$(PYTHON) bash .ci/bounds oldest
	PYTHON=$(PYTHON) bash .ci/bounds newest

bench: install
	$(BIN)/python -m benchmarks
