PYTHON ?= python3
CORES ?= all
STUDY ?= config/default.yaml
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: run install test test-cluster lint lint-style lint-types lint-windows docs site benchmark

run: install
	@.venv/bin/pnr run "$(STUDY)" --cores $(CORES) $(if $(VERBOSE),--verbose)

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[dev]"
	.venv/bin/python -m compileall -q pnr
	@echo "Compiling the kernels, once."
	.venv/bin/python -m pnr.cli.warm_up
	touch $@

# The workers fill the cores already, so a pool of BLAS threads in each would only spin.
test: install
	OPENBLAS_NUM_THREADS=1 .venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

test-cluster: install
	.venv/bin/python -m pytest -m cluster tests/workflow/test_cluster.py

lint: install
	@$(MAKE) --no-print-directory --jobs 2 lint-style lint-types lint-windows site

lint-style: install
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/lint-imports
	.venv/bin/snakemake --lint

lint-types: install
	.venv/bin/mypy

lint-windows: install
	.venv/bin/mypy --platform win32 --cache-dir .mypy_cache/win32

docs: install
	.venv/bin/python -m docs.generate

site: install
	.venv/bin/zensical build --clean --strict

BENCHMARKS ?= forecast location options max_capture assignment sizing reliability travel_times speed_records region_scaling solvers studies explore
benchmark: install
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[benchmark]"
	for name in $(BENCHMARKS); do .venv/bin/python -m benchmarks.$$name || exit; done
