# The first of these that optiresp supports. 3.14 is late in the list, as it lacks hmmlearn.
CANDIDATES := python3.13 python3.12 python3.11 python3 python3.14 python
SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))
PYTHON ?= $(shell for name in $(CANDIDATES); do \
	$$name -c '$(SUPPORTED)' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
INSTALL ?= $(BIN)/pip install

.PHONY: run test lint docs benchmarks

run: .venv/installed
	$(BIN)/optiresp run studies/odec.yaml --quick --out results/odec-quick

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --dist loadscope

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

benchmarks: .venv/installed-dev
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	@$(or $(PYTHON),false) -c '$(SUPPORTED)' || { \
		echo "optiresp needs Python 3.11 to 3.14. Install one, or name it: make PYTHON=/path/to/python"; \
		exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

# The tests compare with mealpy, which asks for an older NumPy than it needs.
.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable '.[dev]'
	$(INSTALL) --no-deps mealpy==3.0.3
	touch $@ .venv/installed
