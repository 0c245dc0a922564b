PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench wheel-check floor-check

demo: $(VENV)/.installed
	$(BIN)/extval demo

# The tests start hundreds of interpreters, which would each compile the sources where bytecode is not written.
# A worker takes neighbouring tests, so that few fixtures are built twice.
test: lint
	$(BIN)/python -m compileall -q extval_db tui
	$(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# girg-sampling has wheels for few platforms, so the benchmarks go on without it.
bench: $(VENV)/.installed-bench
	-$(BIN)/python -m pip install --quiet --disable-pip-version-check girg-sampling
	$(BIN)/python -m benchmarks $(PARTS)

wheel-check:
	$(PYTHON) -m scripts.check_wheel $(if $(EXTVAL_TEST_DEMO),--keep "$(EXTVAL_TEST_DEMO)")

# The oldest DuckDB that pyproject.toml allows must read what the installed one wrote, and the reverse.
floor-check: $(VENV)/.installed-test
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --upgrade --target $(VENV)/floor 'duckdb==1.5.0'
	EXTVAL_TEST_FLOOR=$(abspath $(VENV)/floor) $(BIN)/pytest -q tests/catalog/test_floor.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
