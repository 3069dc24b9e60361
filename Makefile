PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= $(VENV)/lowest

.PHONY: demo serve test test-slow test-lowest lint translations

demo: $(VENV)/run.installed
	$(BIN)/fleet-reliability serve --demo $(ARGS)

serve: $(VENV)/run.installed
	$(BIN)/fleet-reliability serve $(ARGS)

test: $(VENV)/dev.installed
	$(BIN)/python -m tests.run quick $(ARGS)

test-slow: $(VENV)/dev.installed tests/node_modules/axe-core
	$(BIN)/python -m tests.run slow $(ARGS)

# The quick tests with every dependency at its lower bound. Old wheels may need PYTHON=python3.11.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python -m tests.run quick $(ARGS)

lint: $(VENV)/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	FLEET_DATA_DIR=$(VENV)/lint-data $(BIN)/mypy

# The compiled files are committed, so an installation needs no such step.
translations: $(VENV)/dev.installed
	$(BIN)/python -m tests.translations

# Without npm the tests of accessibility are skipped.
tests/node_modules/axe-core: tests/package.json
	-npm install --prefix tests --silent --no-package-lock --no-audit --no-fund --ignore-scripts && touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/%.installed: requirements/%.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps $(PIP_FLAGS) -r $< -e .
	touch $@

$(LOWEST)/installed: pyproject.toml tests/lowest.py
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python -m tests.lowest > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) -r $(LOWEST)/requirements.txt -e .
	touch $@
