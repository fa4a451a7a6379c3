PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
PYTEST := $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: search install test test-thorough lint

search: .venv/installed
	$(BIN)/normscope search

install: .venv/installed

test: .venv/installed-test
	$(PYTEST) -m "not thorough"

test-thorough: .venv/installed-test
	$(PYTEST) -m thorough

# mypy cannot follow the mapping from folders to packages, so it gets a tree of links in the installed shape.
lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/tree/normscope
	for package in core runner figures tui cli; do ln -sfn ../../../$$package .venv/tree/normscope/$$package; done
	cd .venv/tree && ../bin/mypy --config-file ../../pyproject.toml
	$(BIN)/lint-imports --no-cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@ .venv/installed
