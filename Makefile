PYTHON ?= python3
CORES ?= all
STUDY ?= config/default.yaml
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: run install test test-cluster lint docs site benchmark

run: install
	@.venv/bin/pnr run "$(STUDY)" --cores $(CORES) $(if $(VERBOSE),--verbose)

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[dev]"
	@echo "Compiling the kernels, once."
	.venv/bin/python -m pnr.cli.warm_up
	touch $@

test: install
	.venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

test-cluster: install
	.venv/bin/python -m pytest -m cluster tests/workflow/test_cluster.py

lint: install site
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/mypy --platform win32 --cache-dir .mypy_cache/win32
	.venv/bin/lint-imports
	.venv/bin/snakemake --lint

docs: install
	.venv/bin/python -m docs.generate

site: install
	.venv/bin/zensical build --clean --strict

BENCHMARKS ?= forecast location options max_capture assignment sizing reliability travel_times speed_records region_scaling solvers studies explore
benchmark: install
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[benchmark]"
	for name in $(BENCHMARKS); do .venv/bin/python -m benchmarks.$$name || exit; done
