PYTHON ?= python3
BIN = .venv/bin
DEMO = demo
DB = --db $(DEMO)/archive.db
EVENING = $(BIN)/kapma run --on 2027-05-13 --who demo $(DB) --prices samples/evening/prices.csv \
	--series samples/evening/book.csv --positions samples/evening/positions.csv -o $(DEMO)/book.csv

.PHONY: demo test lint lowest

demo: .venv/ready
	$(BIN)/kapma parse samples/special-dividend.pdf samples/free-wording.pdf samples/rights-issue.pdf
	$(BIN)/kapma adjust samples/special-dividend.pdf --close "EUR 46,30" --series samples/series.csv
	$(BIN)/kapma validate samples
	rm -rf $(DEMO) && mkdir -p $(DEMO)
	$(BIN)/kapma ingest samples/special-dividend.pdf samples/evening/split.pdf samples/evening/dividend.pdf $(DB)
	$(BIN)/kapma ingest samples/evening/withdrawal.pdf $(DB) || test $$? = 1  # a withdrawal goes to review
	$(BIN)/kapma event withdraw withdrawal.pdf --who demo $(DB)
	$(BIN)/kapma due --on 2027-05-13 $(DB)
	$(EVENING)
	$(EVENING)
	$(BIN)/kapma log $(DB)
	$(BIN)/kapma reconcile samples/evening/published.text --entry 2 $(DB)

test: .venv/ready
	$(BIN)/pytest -n auto --maxprocesses 4

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lowest: .venv/ready
	$(BIN)/python .ci/lowest.py

.venv/ready: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 16) and \
		"kapma needs Python 3.11 to 3.15. Name one, such as: make demo PYTHON=python3.13" or 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[test,lint]"
	touch $@
