# Needs Python 3.11 or later. Every target creates .venv from the pinned versions if it has to.
PYTHON ?= python3
PORT ?= 8000
WORKERS ?= logical
BIN := $(CURDIR)/.venv/bin
PYTEST := "$(BIN)/pytest" --numprocesses $(WORKERS) --maxprocesses 4
READY := .venv/.installed

export PATH := $(BIN):$(PATH)
export OMP_NUM_THREADS ?= 1

.PHONY: book serve test test-quick lint notebooks pdf bench bench-browser clean

book: $(READY)
	"$(BIN)/jupyter-book" build --all --warningiserror --keep-going .

serve: $(READY)
	test -f _build/html/index.html || $(MAKE) book
	"$(BIN)/python" -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

test: lint book
	"$(BIN)/python" -m web.tools.chromium
	$(PYTEST)

test-quick: lint
	$(PYTEST) -m "not browser and not install"

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

notebooks: $(READY)
	"$(BIN)/python" -m web.tools.notebooks $(or $(ONLY),chapters/*.ipynb lecture/*.ipynb)

pdf: book
	"$(BIN)/python" -m web.tools.pdf

bench: $(READY)
	"$(BIN)/python" -m benchmarks.speed

bench-browser: book
	"$(BIN)/python" -m benchmarks.browser

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: run make PYTHON=/path/to/it")'
	$(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install --quiet -r requirements.txt -e ".[book,test]"
	touch $@
