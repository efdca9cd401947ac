PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test mutants lint bench

demo: .venv/installed
	$(BIN)/fireboost demo

# The kernel, the limit gate and the mode logic must have every branch covered.
CORE := kernel gate modes
test: .venv/installed-dev
	$(BIN)/pytest -q $(CORE:%=tests/firmware/control/test_%.py) \
	  --cov-branch $(CORE:%=--cov=fireboost_fw.control.%) --cov-fail-under=100
	$(BIN)/pytest -n 4 --dist worksteal

mutants: .venv/installed-dev
	$(BIN)/python -m tests.mutants

bench: .venv/installed-bench
	$(BIN)/python -m tests.benchmarks $(ONLY)

# The firmware is checked apart from the rest, against the ESP32's own modules.
lint: .venv/installed-dev .venv/esp32-stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p fireboost_sim -p fireboost
	$(BIN)/mypy --config-file firmware/mypy.ini firmware

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@ .venv/installed

.venv/installed-bench: .venv/installed-dev
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[bench]'
	touch $@

# In a folder of their own, or they would shadow CPython's modules for every other check.
.venv/esp32-stubs: constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --upgrade -c constraints.txt --target $@ micropython-esp32-stubs
	touch $@
