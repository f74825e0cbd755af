# Every target installs what it needs into .venv, at the versions in constraints.txt.

PYTHON ?= python3
VENV   := .venv
BIN    := $(VENV)/bin
PIP    := $(BIN)/python -m pip install --quiet --constraint constraints.txt
PYTEST := $(BIN)/python -m pytest -q --numprocesses auto --dist worksteal
STUBS  := .cache/typings

.PHONY: demo test test-slow bench fuzz lint generate install-check

demo: $(VENV)/.base
	$(BIN)/chromatrix demo

test: $(VENV)/.test
	$(PYTEST)

test-slow: $(VENV)/.test
	$(PYTEST) -m slow

# ONLY=link runs one benchmark.
bench: $(VENV)/.test
	$(BIN)/python -m tests.benchmarks $(ONLY)

# SECONDS is for each target, and ONLY chooses among them.
SECONDS ?= 120
fuzz: $(VENV)/.test
	$(PIP) atheris
	$(BIN)/python -m tests.fuzz $(SECONDS) $(ONLY)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports
	$(BIN)/python .ci/generate.py --check
	$(BIN)/python .ci/check_firmware.py

generate: $(VENV)/.lint
	$(BIN)/python .ci/generate.py

install-check: $(VENV)/.test
	PYTHON=$(PYTHON) bash .ci/check_install

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	touch $@

$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[test,dask]'
	$(BIN)/python -m tests.micropython_image
	touch $@

# The board's stubs shadow the standard library, so they are kept out of the environment.
$(VENV)/.lint: $(VENV)/.test
	$(PIP) --editable '.[lint]'
	$(PIP) --no-deps --upgrade --target $(STUBS) micropython-rp2-rpi-pico-stubs micropython-stdlib-stubs
	touch $@
