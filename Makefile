PYTHON ?= python3
OLDEST_PYTHON ?= python3.11
NEWEST_PYTHON ?= python3.15
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
PYTEST_OPTIONS := -q --numprocesses auto --maxprocesses 4 --dist worksteal
# The tests start hundreds of processes. Each would compile the sources anew without bytecode, and start threads for numpy.
PYTEST_ENVIRONMENT := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1
PYTEST := $(PYTEST_ENVIRONMENT) $(BIN)/pytest $(PYTEST_OPTIONS)

CHECK_VERSION := import sys; sys.exit(sys.version_info < (3, 11))
# Empty if .venv can be used. Its scripts name their Python by its full path, which shows whether it was moved.
NEW_VENV := $(shell { $(BIN)/python -I -c 'import pip; $(CHECK_VERSION)' && python="$$(cd .venv && pwd -P)/bin/python" && \
    grep -qF -e "!$$python" -e " $$python" -e "\"$$python" $(BIN)/pip; } >/dev/null 2>&1 || echo new-venv)

.PHONY: search install test test-thorough test-slurm slurm test-windows test-arm test-processors test-pythons test-oldest test-newest lint docs new-venv

search: .venv/installed
	$(BIN)/normscope search

install: .venv/installed

test: .venv/installed-test
	$(PYTEST) -m "not thorough and not slurm"

test-thorough: .venv/installed-test
	$(PYTEST) -m thorough

# Each test starts a Slurm of its own, on loopback. They mostly wait, so all run at once.
test-slurm: .venv/installed-test slurm
	$(PYTEST_ENVIRONMENT) $(BIN)/pytest -q --numprocesses 3 -m slurm tests/runner/submitting

slurm:
	@$(PYTHON) tests/slurm.py --is-installed || { \
	    as_root=$$([ "$$(id -u)" = 0 ] || echo sudo) && $$as_root apt-get update -qq && \
	    $$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends slurm-wlm munge >/dev/null; }

# These are run by hand. Each compares all kernels with this machine's own, and swaps unfinished runs with it.
EXCHANGE := tests/platforms/exchange.py
# numba, numpy and OpenBLAS each choose their code by the processor.
HASWELL := NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=+avx,+avx2,+bmi,+bmi2,+fma,+lzcnt,+popcnt,+sse4.2 \
    OPENBLAS_CORETYPE=Haswell NPY_DISABLE_CPU_FEATURES="X86_V4 AVX512_ICL AVX512_SPR"
GENERIC := NUMBA_CPU_NAME=generic OPENBLAS_CORETYPE=Nehalem NPY_DISABLE_CPU_FEATURES="X86_V3 X86_V4 AVX512_ICL AVX512_SPR"

test-windows test-arm: test-%: .venv/installed-test
	tests/platforms/emulate.sh $* -m pytest -q -p no:cacheprovider --noconftest tests/platforms
	$(call compare,tests/platforms/emulate.sh $*,$*)

test-processors: .venv/installed-test
	$(call compare,$(HASWELL) $(BIN)/python,haswell)
	$(call compare,$(GENERIC) $(BIN)/python,generic)

define compare
	$(BIN)/python $(EXCHANGE) begin build/exchange/here
	$(1) $(EXCHANGE) begin build/exchange/$(2)
	$(1) $(EXCHANGE) finish build/exchange/$(2) build/exchange/here
	$(BIN)/python $(EXCHANGE) finish build/exchange/here build/exchange/$(2)
endef

# Both ends of what pyproject.toml allows. Name other Pythons as in: make test-pythons NEWEST_PYTHON=/path/to/python
test-pythons: test-oldest test-newest

test-oldest: END_PYTHON = $(OLDEST_PYTHON)
test-oldest: RESOLUTION = lowest-direct
test-newest: END_PYTHON = $(NEWEST_PYTHON)
test-newest: RESOLUTION = highest
test-oldest test-newest:
	@$(END_PYTHON) -c '' || { echo "There is no $(END_PYTHON). Install it, or name it with OLDEST_PYTHON= or NEWEST_PYTHON=." >&2; exit 1; }
	$(END_PYTHON) -m venv --clear build/$@
	build/$@/bin/python -m pip install --quiet --disable-pip-version-check uv
	build/$@/bin/uv pip install --quiet --python build/$@/bin/python --resolution $(RESOLUTION) --editable ".[test]"
	$(PYTEST_ENVIRONMENT) build/$@/bin/pytest $(PYTEST_OPTIONS) -m "not thorough and not slurm"

# mypy and import-linter cannot follow the mapping from folders to packages, so they get a tree of links in the installed shape.
lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/tree/normscope
	for package in core runner figures tui cli; do ln -sfn ../../../$$package .venv/tree/normscope/$$package; done
	for file in api/*.py; do ln -sf ../../../$$file .venv/tree/normscope/; done
	cd .venv/tree && ../bin/mypy --config-file ../../pyproject.toml
	cd .venv/tree && ../bin/lint-imports --no-cache --config ../../pyproject.toml

docs: .venv/installed-dev
	rm -rf build/manual
	mkdir -p build/manual/benchmarks
	cp -R README.md CITATION.cff docs examples build/manual
	cp benchmarks/README.md build/manual/benchmarks
	$(BIN)/mkdocs build

# Only a virtual environment is ever deleted, or the empty folders with which the making of one begins.
new-venv:
	@$(PYTHON) -c '$(CHECK_VERSION)' || { \
	    echo "normscope needs Python 3.11 or later, which '$(PYTHON)' is not." \
	        "Name one, as in: make $(or $(MAKECMDGOALS),search) PYTHON=python3.13" >&2; exit 1; }
	@if [ -L .venv ] || { [ -e .venv ] && [ ! -f .venv/pyvenv.cfg ] && \
	        [ -n "$$(find .venv ! -type d ! -path .venv/lib64 2>&1)" ]; }; then \
	    echo ".venv is in the way: it is a link, or not a virtual environment. Move it away, and run make again." >&2; \
	    exit 1; \
	elif [ -e .venv ]; then \
	    echo ".venv is incomplete, was moved, or has too old a Python. Making it again with $(PYTHON)." >&2; \
	    rm -rf .venv; \
	fi
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(NEW_VENV)
	$(INSTALL) .
	touch $@

.venv/installed-%: pyproject.toml $(NEW_VENV)
	$(INSTALL) ".[$*]"
	touch $@ .venv/installed
