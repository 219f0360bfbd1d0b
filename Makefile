PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LIBRISPEECH ?= ../shared/data/librispeech
TIMIT ?= ../shared/data/timit
ENGLISH ?= "$(LIBRISPEECH)"
OUTPUT = build/timit

.PHONY: demo test docs lint wheel-check recipe-timit keywords english-g2p robustness english-model \
	universal-model label-curve picture bench

demo: $(VENV)/.installed
	$(BIN)/htkseg demo

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

docs: $(VENV)/.installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo "Open build/site/index.html in a browser"

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
ifeq ($(shell command -v npm),)
	@echo "SKIPPED: linting the JavaScript needs Node and npm"
else
	@$(MAKE) --no-print-directory --silent node_modules/.installed
	node_modules/.bin/eslint htkseg docs
endif

wheel-check: $(VENV)/.installed-dev
	$(BIN)/python -m tools.wheel_check

recipe-timit: $(VENV)/.installed
	@$(BIN)/python -m tools.timit "$(TIMIT)" $(RECIPES) --output "$(OUTPUT)"

label-curve: $(VENV)/.installed
	@$(BIN)/python -m tools.timit.curve "$(TIMIT)"

keywords: $(VENV)/.installed
	@$(BIN)/python -m tools.keywords "$(TIMIT)"

english-g2p: $(VENV)/.installed
	$(BIN)/python -m tools.make_english_g2p

robustness: $(VENV)/.installed
	@$(BIN)/python -m tools.robustness "$(TIMIT)"

english-model: $(VENV)/.installed
	$(BIN)/htkseg train "$(LIBRISPEECH)" --recipe english -o build/english.model
	cp build/english.model data/models/english.model

# ENGLISH and SPEECH list folders, each as FOLDER or FOLDER:SHARE. data/models/README.md has more.
universal-model: $(VENV)/.installed-network
	$(BIN)/python -u -m tools.universal --english $(ENGLISH) --speech $(SPEECH) $(OPTIONS) \
		--work build/universal --output build/universal.model
	cp build/universal.model data/models/universal.model

picture: $(VENV)/.installed
	$(BIN)/python -m tools.make_picture "$(LIBRISPEECH)"

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks "$(LIBRISPEECH)" $(ONLY)

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund --ignore-scripts --loglevel=error
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	touch $@ $(VENV)/.installed

$(VENV)/.installed-network: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[network]'
	touch $@ $(VENV)/.installed

$(VENV)/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@ $(VENV)/.installed

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed
