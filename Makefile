PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/ready

.PHONY: paper extras resume report setup test test-wheel test-slurm lint bench docs pins

paper: setup
	$(BIN)/snakemake --cores $(CORES)

extras: setup
	$(BIN)/snakemake --cores $(CORES) extras

# After a run was killed. Make sure that none is still going: this removes the lock.
resume: setup
	$(BIN)/snakemake --unlock
	$(BIN)/snakemake --cores $(CORES) --rerun-incomplete

report: paper
	$(BIN)/snakemake --report report.html

# pip compiles the libraries and this compiles the package: without bytecode, jobs start slowly.
setup: $(READY)
	@$(BIN)/python -m compileall -q cellfree

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --compile --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

test: setup
	$(BIN)/pytest --numprocesses auto

test-wheel: setup
	$(BIN)/pytest -m wheel

# Needs root, and Debian's slurm-wlm, munge and iproute2.
test-slurm: setup
	bash tests/workflow/with_slurm.sh $(BIN)/pytest -m slurm

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow

bench: setup
	$(BIN)/python -m benchmarks

# Renews the tables of docs/config.md from the declarations of the settings.
docs: setup
	$(BIN)/python -m tools.config_tables

# Renews requirements.txt from pyproject.toml. Needs uv.
pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		--output-file requirements.txt pyproject.toml
