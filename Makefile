# OSQP, which the peers and the tests need through CVXPY, has no build for a later Python than .python-version names.
PYTHON ?= $(shell command -v python$$(cat .python-version) || echo python3)
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal

.PHONY: report suite corpus publish records paper test test-slow lint api docs pictures asv speed accuracy rivals

report: .venv/has-core
	$(BIN)/ndsbench compare

suite: .venv/has-core
	$(BIN)/ndsbench compare --suite standard --out ndsbench-suite

corpus: .venv/has-core
	$(BIN)/ndsbench compare --records ../shared/data/corpus --out ndsbench-corpus

publish: .venv/has-core
	$(BIN)/python -m benchmarks.publish measured
	$(BIN)/python -m benchmarks.publish standard
	$(BIN)/python -m benchmarks.publish fields
	$(BIN)/python -m benchmarks.publish causal

records: .venv/has-core
	$(BIN)/ndsbench compare benchmarks/records.toml --out ndsbench-records

paper: .venv/has-core
	$(BIN)/ndsbench paper

test: .venv/has-test
	$(PYTEST) -m "not slow"

test-slow: .venv/has-test
	$(PYTEST) -m slow

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

api: .venv/has-dev
	$(BIN)/python .ci/api

# Afresh each time, since Sphinx repeats no warning for a page that it has kept.
docs: .venv/has-docs
	rm -rf ndsbench-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs . ndsbench-docs
	@echo "Manual: ndsbench-docs/index.html"

pictures: .venv/has-core
	$(BIN)/python docs/tools/pictures.py
	$(BIN)/python docs/tools/field_pictures.py
	$(BIN)/python docs/tools/causal_pictures.py

asv: .venv/has-dev
	$(BIN)/asv machine --yes
	$(BIN)/asv run $(ASV_FLAGS)

# A forced BLAS kernel would slow the peers.
speed: .venv/has-speed
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks.speed

accuracy: .venv/has-speed
	$(BIN)/python -m benchmarks.noisy

rivals: .venv/has-peers
	$(BIN)/ndsbench compare benchmarks/rivals.toml --out ndsbench-rivals --timeout 900

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-speed: benchmarks/requirements.txt .venv/has-core
	$(BIN)/python -m pip install --quiet -r $<
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.$(if $(filter core,$*),,[$*])'
	touch $@
