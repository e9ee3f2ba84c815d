PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PORT ?= 5006

.PHONY: serve test lint wheel-check benchmarks image xppaut-check pictures

serve: $(VENV)/has-phasesync
	$(BIN)/phasesync serve --port $(PORT)

test: $(VENV)/has-test
	$(BIN)/pytest $(PYTEST_OPTIONS)

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

wheel-check: $(VENV)/has-lint
	$(BIN)/python -m checks.installed

benchmarks: $(VENV)/has-test
	$(BIN)/python -m benchmarks.moves
	$(BIN)/python -m benchmarks.latency
	$(BIN)/python -m benchmarks.load

image: $(VENV)/has-test
	$(BIN)/python -m deploy.check_image

xppaut-check: $(VENV)/has-test
	$(BIN)/python -m checks.xppaut_examples

pictures: $(VENV)/has-test
	$(BIN)/python -m tools.pictures
	$(BIN)/python -m tools.animation

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "phasesync needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-phasesync: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/has-test $(VENV)/has-lint: $(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@ $(VENV)/has-phasesync
