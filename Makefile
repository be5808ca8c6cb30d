PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin

.PHONY: demo test lint validate bench docs messages clean

demo: .venv/.compiled
	$(BIN)/pitwatch demo

# Many tests start a process, and each would compile the source again where Python keeps no bytecode.
test: lint
	$(BIN)/python -m compileall -q src flows schemas tasks studies
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# ONLY="wall soil" picks studies by name.
bench: .venv/.bench
validate bench: .venv/.dev
	$(BIN)/python -m studies $@ $(ONLY)

docs: .venv/.dev
	$(BIN)/python -m studies.docs.references

messages: .venv/.dev
	$(BIN)/python -m studies.docs.catalogue

clean:
	rm -rf .venv build dist pitwatch-demo

.venv/.run: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e ".[dask]"
	touch $@

# numba compiles the solvers at their first use, in about 20 s, and keeps them.
.venv/.compiled: .venv/.run
	rm -rf .venv/warm-up && cp -R data/anchored .venv/warm-up
	$(BIN)/pitwatch run .venv/warm-up --direct > /dev/null 2>&1
	touch $@

# pyslope asks for a web stack that it does not import; what it does import is in the dev extra.
# compileall, unlike pip, uses every core and can pass over the libraries' own tests.
.venv/.dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt --no-compile -e ".[dask,dev]"
	$(BIN)/pip install -q -c constraints.txt --no-deps pyslope
	$(BIN)/python -m compileall -qq -j0 -x '/tests?/' .venv/lib || true
	touch .venv/.run $@

# Kratos is large, and only the timings use it.
.venv/.bench: .venv/.dev
	$(BIN)/pip install -q -c constraints.txt --no-compile -e ".[dask,bench]"
	touch $@
