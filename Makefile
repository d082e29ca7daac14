PYTHON ?= python3
VENV ?= .venv
PORT ?= 5006
BIN := $(VENV)/bin
AXE_VERSION := 4.14.1

.PHONY: serve test test-long lint benchmarks docs axe

serve: $(VENV)/.installed
	$(BIN)/drylands serve --port $(PORT)

# Files are shared out whole, because the tests of one file share a server.
test: $(VENV)/.test-tools axe
	$(BIN)/pytest -n 2 --dist loadfile

test-long: $(VENV)/.test-tools
	$(BIN)/pytest -m long

lint: $(VENV)/.test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/.test-tools
	$(BIN)/pip install --quiet -c constraints.txt -e ".[benchmarks]"
	for each in lattice ensembles netcdf early_warnings startup classroom; do $(BIN)/python -m benchmarks.$$each; done

docs: $(VENV)/.installed
	$(BIN)/python docs/parameter_tables.py

# Without npm the accessibility checks skip, and say why.
axe:
	@test -f .tools/node_modules/axe-core/axe.min.js || ! command -v npm >/dev/null || \
		npm install --silent --no-package-lock --prefix .tools axe-core@$(AXE_VERSION) || true

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Drylands needs Python 3.11 or newer: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -c constraints.txt -e .
	@echo "Compiling the simulators, once."
	$(BIN)/python -m drylands_app.server.warm_up
	touch $@

$(VENV)/.test-tools: $(VENV)/.installed
	$(BIN)/pip install --quiet -c constraints.txt -e ".[test,lint]"
	touch $@
