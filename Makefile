# Every target sets up .venv for itself. Needs Python 3.11 or later, and make.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
SITE := _build/html/index.html
SOURCES := _config.yml _toc.yml $(shell find book pedilib -type f \
	! -path '*/downloads/*' ! -path '*/__pycache__/*' ! -path '*/.ipynb_checkpoints/*')

export PATH := $(CURDIR)/$(BIN):$(PATH)
export PYDEVD_DISABLE_FILE_VALIDATION := 1

.PHONY: book test notebooks pdf lab benchmarks lock clean

# The notebook cache cannot see a change in pedilib, so every build starts from nothing.
define build_site
	rm -rf _build/html _build/.doctrees _build/jupyter_execute
	$(BIN)/jupyter-book build --warningiserror --keep-going --quiet . || { rm -f $(SITE); exit 1; }
endef

book: $(READY)
	$(build_site)
	@echo "Open file://$(CURDIR)/$(SITE)"

$(SITE): $(READY) $(SOURCES)
	$(build_site)

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --nbval --nbval-current-env --ignore tests/site book tests
	$(MAKE) $(SITE)
	$(BIN)/pytest tests/site

notebooks: $(READY)
	$(BIN)/python book/_tools/store_outputs.py $(ONLY)

pdf: $(READY)
	rm -rf _build/latex _build/.doctrees
	$(BIN)/jupyter-book build --warningiserror --keep-going --quiet --builder pdflatex .
	@test -f _build/latex/pedilib.pdf && echo "Open $(CURDIR)/_build/latex/pedilib.pdf"

lab: $(READY)
	$(BIN)/jupyter lab book

benchmarks: $(READY)
	$(BIN)/python -m benchmarks

# No hashes: pip would then refuse "-e .".
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--custom-compile-command "make lock" --quiet -o requirements.txt

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Needs Python 3.11 or later: make PYTHON=python3.11" \
		if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
