PYTHON ?= python3
REPORT ?= reports/example.yml
OUT ?= $(basename $(REPORT))
BENCH ?= $(basename $(notdir $(filter-out bench/_%,$(wildcard bench/*.py))))

BIN := .venv/bin
UV := $(shell command -v uv || echo $(BIN)/uv)
READY := .venv/.ready

.PHONY: report test install lab lint bench lock

report: $(READY)
	$(BIN)/pandalus build "$(REPORT)" --out "$(OUT)" $(if $(YEAR),--year $(YEAR))

test: $(READY)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

install: $(READY)

lab: $(READY)
	$(BIN)/jupyter lab --notebook-dir . --ServerApp.default_url /lab/tree/notebooks \
		$(if $(filter 0,$(shell id -u)),--allow-root)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	@status=0; for name in $(BENCH); do OPENBLAS_NUM_THREADS=1 $(BIN)/python -m bench.$$name || status=1; done; exit $$status

lock: | $(BIN)/python $(UV)
	$(UV) pip compile --universal --no-header --python-version 3.11 --all-extras --quiet \
		pyproject.toml --output-file requirements.lock

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit("pandalus needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

$(READY): requirements.lock pyproject.toml | $(BIN)/python $(UV)
	$(UV) pip install --quiet --python $(BIN)/python --compile-bytecode --requirement requirements.lock
	$(UV) pip install --quiet --python $(BIN)/python --no-deps --editable .
	@touch $@
