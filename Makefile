# Each target sets up what it needs in a local virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FLOORS ?= $(VENV)/floors

.PHONY: run test test-floors check coverage site demo

# The window opens even if compiled code cannot be kept.
run: $(VENV)/.product
	-$(BIN)/python main.py prepare
	$(BIN)/python main.py $(ARGS)

# Once prepared, a test fails if it uses a kernel that `prepare` left out.
test: $(VENV)/.dev
	$(BIN)/python main.py prepare
	$(BIN)/python -m pytest -q -rfEs -n 2 --dist worksteal $(ARGS)

# The oldest versions that pyproject.toml allows. They have wheels for Python 3.11 and 3.12.
test-floors: $(FLOORS)/.dev
	$(FLOORS)/bin/python main.py prepare
	$(FLOORS)/bin/python -m pytest -q -rfEs -n 2 --dist worksteal $(ARGS)

check: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Kernels run as Python here, so that their lines count. That is far too slow for some tests: name a part in ARGS.
coverage: $(VENV)/.dev
	NUMBA_DISABLE_JIT=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal --cov $(ARGS)

# The manual, in site/index.html. A broken link or anchor fails the build.
site: $(VENV)/.docs
	$(BIN)/python -m mkdocs build

demo: $(VENV)/.product
	$(BIN)/python docs/images/make.py
	$(BIN)/python docs/images/first_problem.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Skyalloc needs Python 3.11 or later: try make PYTHON=python3.13")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e '.[dev]'
	touch $@ $(VENV)/.product

$(VENV)/.docs: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e '.[docs]'
	touch $@ $(VENV)/.product

$(FLOORS)/.dev: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv --clear $(FLOORS)
	$(FLOORS)/bin/python .ci/floors.py > $(FLOORS)/pins.txt
	$(FLOORS)/bin/python -m pip install --prefer-binary -c $(FLOORS)/pins.txt -e '.[dev]'
	touch $@
