PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --constraint requirements.lock $(PIP_OPTIONS)
# The tests start many short processes. These spare them page faults, Spark's JVMs compiling, and
# pools of threads that spin while the other worker needs the core.
SHORT_LIVED := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	JAVA_TOOL_OPTIONS='-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' \
	GLIBC_TUNABLES=glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432:glibc.malloc.trim_threshold=134217728
# In the order of collection, which starts the slow builds first.
PYTEST := $(SHORT_LIVED) $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
# The demo needs only the first. Spark and the test tools are another gigabyte.
INSTALLED := .venv/.installed
DEVELOPING := .venv/.developing

TORCH := $(shell grep '^torch==' requirements.lock)
TORCH_INDEX ?= https://download.pytorch.org/whl/cpu

# Superset pins other versions of many libraries, so it has an environment of its own.
SUPERSET := .superset/venv
SUPERSET_HOME ?= .superset/home
WAREHOUSE ?= warehouse
PORT ?= 8088

.PHONY: demo dashboard check quick-test test public-test dashboard-test lint bench reference lock cpu-torch

demo: $(INSTALLED)
	$(BIN)/quantariff demo

dashboard: $(INSTALLED)
	@$(BIN)/quantariff export --superset "$(SUPERSET_HOME)/dashboard.zip" --warehouse "$(WAREHOUSE)"
	@$(MAKE) --no-print-directory --silent $(SUPERSET)/.installed
	@exec $(SUPERSET)/bin/python dashboard/serve.py "$(SUPERSET_HOME)/dashboard.zip" \
		--home "$(SUPERSET_HOME)" --port $(PORT)

check: lint quick-test

quick-test: $(DEVELOPING)
	$(PYTEST) -m 'not build and not public'

test: $(DEVELOPING)
	$(PYTEST)

public-test: $(DEVELOPING)
	$(PYTEST) -m public

dashboard-test: $(DEVELOPING) $(SUPERSET)/.installed
	$(BIN)/pytest -m superset tests/outputs/superset

lint: $(DEVELOPING)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
	$(BIN)/sqlfluff lint --processes 2 models sql tests/dbt

bench: $(INSTALLED)
	$(BIN)/python benchmarks/whole_job.py

reference: $(DEVELOPING)
	$(BIN)/python docs/write_reference.py

# Resolves pyproject.toml afresh and pins the result.
lock:
	$(PYTHON) -m venv --clear .venv
	$(MAKE) --no-print-directory cpu-torch
	$(BIN)/pip install --quiet --editable '.[dev,spark,stats,xgboost]'
	$(BIN)/pip freeze --exclude-editable | sed -e 's/+cpu$$//' > requirements.lock

# On Linux, PyPI's PyTorch brings gigabytes of CUDA that no model here uses. This looks for the CPU
# build in pip's own sources and then in PyTorch's. Where neither has it, PyPI's is installed next.
cpu-torch:
	@[ "$$(uname)" = Linux ] || exit 0; \
	for source in '' '--index-url $(TORCH_INDEX)'; do \
		$(BIN)/pip install --no-deps --retries 1 --timeout 15 $(PIP_OPTIONS) $$source '$(TORCH)+cpu' \
			> /dev/null 2>&1 && break; \
	done; true

$(INSTALLED): requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	@echo "Installing the locked dependencies into .venv (a few minutes the first time)"
	@$(MAKE) --no-print-directory cpu-torch
	$(PIP) --editable .
	touch $@

$(SUPERSET)/.installed: dashboard/requirements.lock
	$(PYTHON) -m venv --clear $(SUPERSET)
	@echo "Installing Superset into $(SUPERSET) (900 MB, and a few minutes the first time)"
	$(SUPERSET)/bin/pip install --quiet --no-compile --no-deps --requirement $<
	touch $@

$(DEVELOPING): $(INSTALLED)
	$(PIP) --editable '.[dev,spark,stats,xgboost]'
	touch $@
