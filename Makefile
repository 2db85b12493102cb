# Everything is installed into .venv. Add `train` to EXTRAS to test the training too; it brings torch.
PYTHON ?= python3
EXTRAS ?= dev,panel,scan,remarkable
BIN := .venv/bin

comma := ,
RUNTIME := .venv/installed
TOOLS := .venv/installed-$(subst $(comma),-,$(EXTRAS))

.PHONY: demo test tools lint guest soak clean

demo: $(RUNTIME)
	$(BIN)/pend demo

test: $(TOOLS)
	$(BIN)/python -c 'from pend.engine.compiling import precompile_in_view as run; run("en")'
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

tools: $(TOOLS)

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

guest: $(TOOLS)
	$(BIN)/python -m tests.guest

soak: $(TOOLS)
	PEND_SOAK_ROUNDS=100 $(BIN)/pytest --timeout 0 tests/daemon/test_soak.py

clean:
	rm -rf .venv build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(RUNTIME): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(TOOLS): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$(EXTRAS)]'
	touch $@ $(RUNTIME)
