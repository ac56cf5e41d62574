# Each target does its own set-up, in .venv, from the pinned versions in requirements/.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint format bench config lock

demo: .venv/.run
	$(BIN)/thermodens demo

test: .venv/.test
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

format: .venv/.test
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile rules

bench: .venv/.bench
	$(BIN)/python -m benchmarks

# config/config.yaml is written from the settings' definitions.
config:
	$(BIN)/python -m thermodens.settings.template > config/config.yaml
