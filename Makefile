# Each target makes or updates the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/python -m pytest -n auto --dist loadfile

# The browser tests read MathJax and Pyodide from npm packages. Without npm they are skipped, and say so.
PACKAGES = tests/face/node_modules
FOR_BROWSER = $(if $(shell command -v npm),$(PACKAGES)/.wheels)

.PHONY: docs pdf test test-slow lint ready bench clean
.PRECIOUS: $(VENV)/.installed-%

docs: $(VENV)/.installed-docs
	$(BIN)/python -m sphinx -W --keep-going -b html -d docs/_build/doctrees docs docs/_build/html
	@echo "Open docs/_build/html/index.html in a browser."

pdf: $(VENV)/.installed-docs
	$(BIN)/python -m sphinx -M latexpdf docs docs/_build -W --keep-going

test: $(VENV)/.installed-test $(FOR_BROWSER)
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: $(VENV)/.installed-test $(FOR_BROWSER)
	$(PYTEST) -m "slow and not jupyter_book" $(ARGS)

lint: $(VENV)/.installed-lint
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache

ready: $(VENV)/.installed-test
	$(BIN)/python -m sphinxcontrib_linnaeus.catalogue.precomputed

bench: $(VENV)/.installed-test
	PYTHONDONTWRITEBYTECODE= PYTHONPATH=tests $(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf docs/_build build dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "Python 3.11 or newer is needed. Name one: make PYTHON=python3.12 $(MAKECMDGOALS)"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

$(PACKAGES)/.installed: tests/face/package.json
	npm install --prefix tests/face --no-package-lock --no-audit --no-fund --loglevel=error && touch $@ \
		|| echo "MathJax and Pyodide could not be installed, so the browser tests cannot run."

$(PACKAGES)/.wheels: tests/face/wheels.txt $(PACKAGES)/.installed | $(BIN)/python
	$(BIN)/python -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: \
		--platform pyemscripten_2026_0_wasm32 --python-version 3.14 -r $< -d $(PACKAGES)/pyodide && touch $@ \
		|| echo "python-flint for Pyodide could not be downloaded, so the search box cannot be tested."
