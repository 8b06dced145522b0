PYTHON ?= python3
CORES ?= all
BIN := .venv/bin

.PHONY: paper extras resume report setup test test-wheel test-lowest test-learning test-slurm test-sanitized lint lint-cpp bench docs gallery pins

paper:
	@$(PYTHON) tools/make.py --cores $(CORES)

extras:
	@$(PYTHON) tools/make.py extras --cores $(CORES)

# After a run was killed on another machine. Make sure that it is over: this removes the lock.
resume: setup
	$(BIN)/cellfree run --unlock
	$(BIN)/cellfree run --cores $(CORES)

report: paper
	$(BIN)/snakemake --report report.html

setup:
	@$(PYTHON) tools/make.py setup

test:
	@$(PYTHON) tools/make.py test

test-wheel: setup
	$(BIN)/pytest -m wheel

test-lowest:
	PYTHON=$(PYTHON) bash tools/lowest.sh

# Installs PyTorch and JAX, in an environment of their own.
test-learning: setup
	bash tools/learning.sh $(BIN)/python

# Needs root, and Debian's slurm-wlm, munge and iproute2.
test-slurm: setup
	bash tests/workflow/with_slurm.sh $(BIN)/pytest -m slurm

# Needs GCC.
test-sanitized: setup
	bash tools/sanitize.sh

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow

# Needs clang-tidy.
lint-cpp: setup
	$(BIN)/clang-format --dry-run --Werror cellfree/_native/src/*
	clang-tidy --quiet cellfree/_native/src/module.cpp -- -std=c++20 \
		-DCELLFREE_MODULE=kernel -DCELLFREE_SOURCE_DIGEST='""' \
		-isystem "$$($(BIN)/python -m nanobind --include_dir)" \
		-isystem "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')"

bench: setup
	$(BIN)/python -m benchmarks

# Renews the tables of docs/config.md from the declarations of the settings.
docs: setup
	$(BIN)/python -m tools.config_tables

# Renews the pictures and the page docs/gallery.md.
gallery: setup
	$(BIN)/python -m tools.gallery

# Renews requirements.txt from pyproject.toml, and checks that it has wheels. Needs uv.
pins:
	$(PYTHON) tools/pins.py
