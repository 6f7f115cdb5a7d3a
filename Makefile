# Every target sets up .venv first. They need only make and Python 3.11 or later.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
INSTALLED := .venv/.installed
export PATH := $(BIN):$(PATH)

.PHONY: run test test-slow verify install lint docs benchmark

run: install
	"$(BIN)/snakemake" --cores all

test: install
	"$(BIN)/pytest" --numprocesses 2 --dist loadfile

test-slow: install
	"$(BIN)/pytest" --numprocesses 2 --dist loadfile -m "slow and not verify"

verify: install
	"$(BIN)/pytest" -m verify
	"$(BIN)/snakemake" --snakefile verification/Snakefile --cores all --force-use-threads

lint: install
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

# Writes the settings reference and the schema, and builds the manual in site/.
docs: install
	"$(BIN)/python" -m manual
	"$(BIN)/mkdocs" build --strict

# `make benchmark ROWS="speed memory"` measures only those; ROWS=--help lists them.
benchmark: install
	"$(BIN)/python" -m benchmarks $(ROWS)

# Where Python is told to keep no bytecode, every worker would compile the source anew.
install: $(INSTALLED)
	@"$(BIN)/python" -m compileall -q model workflows

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("modesplit needs Python 3.11 or later; choose one with make PYTHON=...")'
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch $@
