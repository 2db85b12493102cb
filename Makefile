# Everything is installed into .venv. Add `train` to EXTRAS to test the training too; it brings torch.
PYTHON ?= python3
EXTRAS ?= dev,panel,scan,remarkable
BIN := .venv/bin

comma := ,
RUNTIME := .venv/installed
TOOLS := .venv/installed-$(subst $(comma),-,$(EXTRAS))

.PHONY: demo test tools lint guest fuzz soak desktops vsix vscode clean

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

fuzz: $(TOOLS)
	$(BIN)/pip install --quiet --disable-pip-version-check atheris
	$(BIN)/python -m tests.fuzz

soak: $(TOOLS)
	PEND_SOAK_ROUNDS=100 $(BIN)/pytest --timeout 0 tests/daemon/test_soak.py

# Each application on each desktop; docs/typing.md prints the result. JOBS desktops run at once.
JOBS ?= 2
desktops: $(TOOLS)
	PEND_DESKTOPS=1 $(BIN)/pytest -q -n $(JOBS) tests/apps/typing/test_table.py \
		tests/apps/panel/test_desktops.py -k '$(CELLS)'; \
	status=$$?; $(BIN)/python -m tests.apps.typing.table; exit $$status

vsix: build/pend.vsix

# The extension, and a VS Code to test it in. The server needs none of its native modules.
vscode: build/pend.vsix build/node/server

build/pend.vsix: $(wildcard editors/vscode/*.* editors/vscode/src/*) | build/node/vsce
	cd editors/vscode && ../../build/node/node_modules/.bin/vsce package --no-dependencies \
		--allow-missing-repository --follow-symlinks --out ../../$@

NPM := npm install --loglevel=error --ignore-scripts --no-audit --no-fund --omit=dev

build/node/vsce:
	$(NPM) --prefix $(@D) @vscode/vsce@3.4.2
	touch $@

build/node/server: | build/node/vsce
	$(NPM) --prefix $(@D) code-server@4.100.3
	cd $(@D)/node_modules/code-server/lib/vscode && $(NPM)
	touch $@

clean:
	rm -rf .venv build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(RUNTIME): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(TOOLS): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$(EXTRAS)]' \
		--editable packs/arabic
	touch $@ $(RUNTIME)
