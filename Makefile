PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test kernels lint manual

demo: $(VENV)/installed
	$(BIN)/uasdelivery run annapolis --out out/annapolis

test: kernels
	$(BIN)/pytest -n 2 --dist worksteal

kernels: $(VENV)/installed-test
	$(BIN)/python tests/warm.py

lint: $(VENV)/installed-lint
	$(BIN)/ruff check --no-cache .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

manual: $(VENV)/installed-lint
	$(BIN)/mkdocs build

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable .
	touch $@

$(VENV)/installed-%: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".[$*]"
	touch $(VENV)/installed $@
