PYTHON ?= python3
BIN := .venv/bin
# `make test SLOW=1` adds the tests that are marked slow, and SLOW=all those of tests/repeats.txt too.
SLOW ?=

.PHONY: run test lint

run: .venv/installed
	$(BIN)/astrosym check

test: .venv/installed-dev
	$(BIN)/python -m compileall -q astrosym generated
	$(BIN)/python -m pytest -n auto --dist worksteal $(if $(filter all,$(SLOW)),,-m "not $(if $(SLOW),repeat,slow)")

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/installed
