PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
LINT_TREE ?= build/lint

.PHONY: demo test lint validate bench docs clean

demo: .venv/.run
	$(BIN)/pitwatch demo

test: lint
	$(BIN)/pytest -n 2 --dist loadfile

# mypy and import-linter need the package as it is installed: one tree, not five folders.
lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(LINT_TREE) && mkdir -p $(LINT_TREE)
	cp -Rp src/pitwatch $(LINT_TREE)/ && cp -Rp flows tasks schemas data $(LINT_TREE)/pitwatch/
	cd $(LINT_TREE) && $(BIN)/mypy --config-file $(CURDIR)/pyproject.toml --cache-dir $(CURDIR)/.mypy_cache pitwatch
	cd $(LINT_TREE) && PYTHONPATH=. $(BIN)/lint-imports $(CURDIR)/pyproject.toml --no-cache --no-logo

# ONLY="wall soil" picks studies by name.
validate bench: .venv/.dev
	$(BIN)/python -m studies $@ $(ONLY)

docs: .venv/.dev
	$(BIN)/python -m studies.references

clean:
	rm -rf .venv build dist pitwatch-demo

.venv/.run: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e ".[dask]"
	touch $@

# pyslope asks for a web stack that it does not import; what it does import is in the dev extra.
.venv/.dev: .venv/.run
	$(BIN)/pip install -q -c constraints.txt --no-compile -e ".[dask,dev]"
	$(BIN)/pip install -q -c constraints.txt --no-deps pyslope
	touch $@
