PYTHON ?= python3
BIN := .venv/bin
PACKAGES := . $(wildcard plugins/*) examples/nuri_densest
SOURCES := nuri_core $(wildcard plugins/*/nuri_* examples/*/nuri_* examples/*.py benchmarks/*.py tools/*.py)
# With no bytecode, each run and each command that it starts would parse its sources again.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := $(BIN)/pytest -q -n 2 --dist worksteal
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
PROJECTS := $(addsuffix /pyproject.toml,$(PACKAGES))

.PHONY: demo test slow checked soak compile lint packaging docs coverage bench

demo: .venv/installed
	$(BIN)/nuri compile clique iso patterns plex
	$(BIN)/python tools/demo.py demo

compile: .venv/test
	NURI_CACHE_DIR=.nuri_cache $(BIN)/nuri compile

test: .venv/test
	NURI_CACHE_DIR=.nuri_cache $(BIN)/nuri compile census clique iso patterns plex
	$(PYTEST) -m "not slow"

# The rest of the tests. SEED repeats the random programs of a run that failed.
SLOW ?= slow
slow: compile
	$(PYTEST) -m "$(SLOW)" $(addprefix --seed ,$(SEED))

# The tests of the kernels again, with every index checked.
checked: .venv/test
	NURI_CHECKED=1 NURI_CACHE_DIR=.nuri_cache $(BIN)/nuri compile
	NURI_CHECKED=1 $(PYTEST) -m kernels $(addprefix --seed ,$(SEED))

# Random questions against independent answers. CASE and SEED repeat one that failed.
MINUTES ?= 1
soak: compile
	NURI_CACHE_DIR=.nuri_cache $(BIN)/python -m tests.soak --minutes $(MINUTES) $(addprefix --seed ,$(SEED)) $(addprefix --case ,$(CASE))

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict $(SOURCES)

packaging: .venv/installed
	$(BIN)/python tools/check_packaging.py

docs: .venv/docs
	$(BIN)/sphinx-build -q -E --fail-on-warning -d build/doctrees docs build/site

# Kernels run as machine code, where no line can be traced, so their bodies are left out.
# So is the one test that forbids all writing. With a warm cache, the compiler would not run.
coverage: .venv/test
	NURI_CACHE_DIR=.nuri_cache $(BIN)/nuri clear-cache
	NURI_CACHE_DIR=.nuri_cache $(BIN)/nuri compile
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest -q -n 2 --dist worksteal -k "not nowhere_to_write"
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

# make bench GRAPHS=folder times your own graphs.
bench: .venv/bench
	$(BIN)/python benchmarks/cliques.py $(GRAPHS)

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv

.venv/installed: $(PROJECTS) | $(BIN)/uv
	$(INSTALL) --no-sources $(addprefix -e ,$(PACKAGES))
	touch $@

.venv/test .venv/bench .venv/docs: .venv/installed
	$(INSTALL) --group $(@F)
	touch $@
