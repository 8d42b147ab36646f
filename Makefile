PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

.PHONY: demo test lint types benchmarks notebooks clean

demo: $(VENV)/.installed
	$(BIN)/kmenta derive ces --order 2
	$(BIN)/kmenta verify kmenta1967 zoltowska --only 1.2 --only 9
	$(BIN)/kmenta fit examples/sic33.csv --output output --inputs capital labor

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --dist loadfile

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy does not read package-dir, so links lay the folders out as they are installed.
types: $(VENV)/.installed-dev
	rm -rf build/types && mkdir -p build/types/kmenta
	ln -s $(abspath $(wildcard base/*.py) cli derive numeric proofs) build/types/kmenta
	cd build/types && $(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy kmenta

benchmarks: $(VENV)/.installed-dev
	$(BIN)/python benchmarks/run_all.py

notebooks: $(VENV)/.installed-dev
	$(BIN)/jupyter-execute --inplace notebooks/*.ipynb

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ $(VENV)/.installed
