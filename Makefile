PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
LOWEST ?= .venv-lowest

.PHONY: app run test test-large test-lowest test-platforms lint

run: $(VENV)/.installed
	$(BIN)/workbench run

app: $(VENV)/.installed
	$(BIN)/workbench app

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup

# The checks that need GNU Octave, Chromium, LaTeX or another compiler.
test-large: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup -m large

# The tests on the lowest versions that pyproject.toml allows. The test tools have no bounds, so they are the newest.
test-lowest: | $(LOWEST)/bin/uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --extra dask pyproject.toml > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/lowest.txt -e ".[dev]"
	$(LOWEST)/bin/pytest $(or $(TESTS),-n 2 --dist loadgroup)

# Every dependency must have a wheel for Windows and both kinds of Mac, back to macOS 12, on each Python that we claim.
test-platforms: | $(LOWEST)/bin/uv
	@for platform in x86_64-pc-windows-msvc aarch64-apple-darwin x86_64-apple-darwin x86_64-manylinux_2_28; do \
	  for python in 3.11 3.12 3.13 3.14; do \
	    MACOSX_DEPLOYMENT_TARGET=12.0 $(LOWEST)/bin/uv pip compile --quiet --only-binary :all: \
	      --python-platform $$platform --python-version $$python pyproject.toml > /dev/null || exit 1; \
	    echo "$$platform, Python $$python: resolves"; \
	  done; \
	done

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ $(VENV)/.installed

$(LOWEST)/bin/uv:
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
