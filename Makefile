PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: demo test lint lock

demo: $(INSTALLED)
	$(BIN)/quantariff demo

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint --processes 2 models sql tests/dbt

# Resolves pyproject.toml afresh and pins the result.
lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --quiet --editable '.[dev,xgboost]'
	$(BIN)/pip freeze --exclude-editable | sed -e 's/+cpu$$//' -e '/^xgboost-cpu/s/$$/; sys_platform != "darwin"/' > requirements.lock

$(INSTALLED): requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	@echo "Installing the locked dependencies into .venv (a few minutes the first time)"
	$(BIN)/pip install --quiet --requirement requirements.lock
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
