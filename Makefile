PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses=2 --dist=worksteal

.PHONY: run test test-slow test-windows windows lint messages check-messages docs benchmarks

run: .venv/installed
	$(BIN)/tbdx $(ARGS)

test: lint
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: .venv/installed-dev
	$(PYTEST) -m slow $(ARGS)

test-windows: .venv/installed-dev
	$(BIN)/pytest tests/windows $(ARGS)

windows: .venv/installed-dev
	$(BIN)/python -m tools.windows $(if $(PYTHON_ZIP),"$(PYTHON_ZIP)")

lint: check-messages
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

messages: .venv/installed-dev
	$(BIN)/python -m tools.catalogue extract

check-messages: .venv/installed-dev
	$(BIN)/python -m tools.catalogue check

docs: .venv/installed-dev
	$(BIN)/python -m tools.glossary
	$(BIN)/python -m tools.screenshots

benchmarks: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

.venv/installed: pyproject.toml requirements.txt
	$(PYTHON) tools/install.py

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	touch $@
