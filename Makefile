PYTHON ?= python3
VENV := .venv
# The files keep their order, which has the slow ones first.
PYTEST := $(VENV)/bin/python -m pytest --numprocesses=2 --dist=loadfile --no-loadscope-reorder
# These drive a browser or kill servers and workers. They take as long as all the others together.
END_TO_END := tests/browser tests/app/test_recovery.py tests/app/test_cluster.py

.PHONY: run test test-end-to-end lint

run: $(VENV)/ready-to-run
	$(VENV)/bin/elbowroom serve $(ARGS)

test: $(VENV)/ready-to-test
	$(PYTEST) $(addprefix --ignore=,$(END_TO_END)) $(ARGS)

test-end-to-end: $(VENV)/ready-to-test
	$(PYTEST) $(END_TO_END) $(ARGS)

lint: $(VENV)/ready-to-test
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/lint-imports
	$(VENV)/bin/mypy

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Elbowroom needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/ready-to-run: pyproject.toml | $(VENV)/bin/pip
	@echo "Installing into $(VENV). This takes a minute or two, once."
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --editable .
	$(VENV)/bin/python -m compileall -q app engine migrations
	touch $@

$(VENV)/ready-to-test: pyproject.toml | $(VENV)/bin/pip
	@echo "Installing into $(VENV), with the test tools. This takes a minute or two, once."
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --editable ".[test]"
	touch $@ $(VENV)/ready-to-run
