PYTHON ?= python3
BIN := .venv/bin
PACKAGES := . $(wildcard plugins/*) examples/nuri_densest
SOURCES := nuri_core $(wildcard plugins/*/nuri_* examples/*/nuri_* examples/*.py benchmarks/*.py tools/*.py)
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
PROJECTS := $(addsuffix /pyproject.toml,$(PACKAGES))

.PHONY: demo test lint packaging bench

demo: .venv/installed
	$(BIN)/python tools/demo.py demo

test: .venv/test
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict $(SOURCES)

packaging: .venv/installed
	$(BIN)/python tools/check_packaging.py

# make bench GRAPHS=folder times your own graphs.
bench: .venv/bench
	$(BIN)/python benchmarks/cliques.py $(GRAPHS)

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv

.venv/installed: $(PROJECTS) | $(BIN)/uv
	$(INSTALL) --no-sources $(addprefix -e ,$(PACKAGES))
	touch $@

.venv/test .venv/bench: .venv/installed
	$(INSTALL) --group $(@F)
	touch $@
