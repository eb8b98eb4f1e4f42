PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint kernels benchmark

demo: .venv/.installed
	$(BIN)/synth optimize sndlib:germany50 --budget 400 --curve --objective connectivity --link-availability 0.99 --report demo.html

test: .venv/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

kernels: .venv/.installed-dev
	$(BIN)/python -m synth_evaluators.precompile connectivity flows graph

benchmark: .venv/.installed-benchmark
	$(BIN)/python -m benchmarks $(TOPICS)

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
