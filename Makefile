# make run ARGS="instance.name=C101 seed=1"; make test ARGS="-k store"; make setup PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run setup test docs lint format constraints

run: setup
	$(BIN)/convrptw $(ARGS)

setup: .venv/installed

test: setup
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile --no-loadscope-reorder $(ARGS)

# Any warning, such as one about a broken link, fails the build.
docs: .venv/docs-installed
	rm -rf build/site build/doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir build/doctrees . build/site
	@echo "The manual is at build/site/index.html. Its search shows excerpts only if you serve it:"
	@echo "  $(BIN)/python -m http.server --bind 127.0.0.1 --directory build/site"

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: setup
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# Pin what is installed in .venv, after adding Ray to it. Lines that are no pins stay.
constraints:
	$(BIN)/pip install --quiet --editable '.[dev,docs,ray]'
	$(BIN)/pip freeze --exclude-editable --exclude cloudpickle --exclude joblib > .venv/frozen
	grep -v == constraints.txt | cat - .venv/frozen > .venv/pins
	mv .venv/pins constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("convrptw needs Python 3.11 or later; name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing the dependencies into .venv, which takes a few minutes the first time."
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@touch $@

.venv/docs-installed: .venv/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[docs]'
	@touch $@
