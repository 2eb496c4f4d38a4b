# Choose an interpreter with `make demo PYTHON=/path/to/python`.
NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for python in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$python $(NEW_ENOUGH) 2>/dev/null && echo $$python && exit; done; echo python3)
BIN := .venv/bin

.PHONY: demo test test-slow test-all lint docs freeze

demo: .venv/installed
	$(BIN)/testbed run jet-lag-east --out results/jet-lag-east

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal -m 'not slow'

test-slow: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal -m slow

test-all: test test-slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	$(BIN)/python -m testbed.scenario.reference docs/reference/scenario-keys.md
	$(BIN)/python -m sphinx -q -E -W --keep-going -c docs/site -d build/doctrees . build/site
	@echo "Open build/site/index.html"

# Keeps what a release wrote under tests/release, as in `make freeze COMMIT=v0.3.0`.
freeze: .venv/installed-dev
	$(BIN)/python tests/release/hold.py $(COMMIT)

# The target is pip, because a failed `venv` leaves a python behind.
$(BIN)/pip:
	@"$(PYTHON)" $(NEW_ENOUGH) 2>/dev/null || { \
		echo "Python 3.11 or later is needed. Found: $$("$(PYTHON)" --version 2>&1)." >&2; \
		echo "Install a newer one, or name it: make $(MAKECMDGOALS) PYTHON=/path/to/python" >&2; \
		exit 1; }
	"$(PYTHON)" -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable .
	@touch $@

.venv/installed-docs: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable '.[docs]'
	@touch .venv/installed $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable '.[dev]'
	@touch .venv/installed .venv/installed-docs $@
