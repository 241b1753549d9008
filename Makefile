# Every target sets up what it needs in .venv. README.md gives the plain commands.
PYTHON ?= python3
BIN = .venv/bin
# Without this, a Python that has just come out would start to compile its libraries.
WHEELS_ONLY = --only-binary=:all:
INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check $(WHEELS_ONLY)
OR_ADVISE = || { echo "If pip found no matching distribution, this Python may be too new for that library."; \
	echo "Then delete .venv, and take an older one, as in: make PYTHON=python3.13 $(MAKECMDGOALS)"; exit 1; }
READY = .venv/ready
with = $(addprefix .venv/with-,$(1))
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: book serve test test-quick test-pages test-builds test-platforms test-assignments assignments grade lint lab notebooks course pdf bench calibration clean
.DELETE_ON_ERROR:
.NOTPARALLEL:

book: $(call with,html)  ## the book at the paper's scale, in _build/html
	$(BIN)/jupyter-book build . --warningiserror --keep-going || { rm -rf _build/.doctrees; exit 1; }

serve: _build/html/index.html  ## the built book at a local address, where its pages can run Python
	$(PYTHON) -m tools.book.serve

_build/html/index.html:
	$(MAKE) book

test: $(call with,unit)  ## the package, the chapters, their panels and their exercises
	$(BIN)/pytest -n auto --dist loadfile --nbval book tests/package tests/notebooks

test-quick: $(call with,unit)  ## the package alone, without its slow tests
	$(BIN)/pytest -n auto --dist loadfile -m "not slow" tests/package

test-pages: book $(call with,checks)  ## the rendered book and JupyterLab, in Chromium
	$(BIN)/pytest -n auto tests/pages

test-builds: $(call with,checks)  ## sanitizers, aarch64, and clean installs
	$(BIN)/pytest -n auto tests/builds

test-platforms: course $(call with,platforms)  ## the pack under Wine and on the newest Python, and the oldest libraries
	$(BIN)/pytest -n 2 --dist loadfile tests/platforms

test-assignments: $(call with,unit grading)  ## full marks for the model solutions, and for no others
	$(BIN)/pytest tests/assignments

assignments: $(call with,chapters grading)  ## COURSE=folder STUDENTS=file: a handout for each student
	$(BIN)/python -m course.assignments hand-out "$(or $(COURSE),$(error Give COURSE=folder))" \
		"$(or $(STUDENTS),$(error Give STUDENTS=file))" $(if $(COLUMN),--column "$(COLUMN)")

grade: $(call with,chapters grading)  ## COURSE=folder: the marks and the feedback
	$(BIN)/python -m course.assignments grade "$(or $(COURSE),$(error Give COURSE=folder))" \
		$(if $(MINUTES),--minutes "$(MINUTES)")

lint: $(call with,lint) node_modules/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings --colors=off
	node_modules/.bin/tsc
	$(BIN)/clang-format --dry-run --Werror $(CORE) tests/*/*.c tools/book/*.c

lab: $(call with,student)  ## the chapters, in JupyterLab
	$(BIN)/jupyter lab book $(LAB_FLAGS)

notebooks: $(call with,chapters)  ## rerun the chapters, and store their text outputs
	$(BIN)/python -m tools.notebooks.refresh $(wildcard book/*$(ONLY)*.ipynb)

course: $(call with,course)  ## the student pack, as _build/capkg-course.zip
	$(BIN)/python -m tools.packaging.course _build/course

pdf: book $(call with,browser)  ## the printable book, in _build/book.pdf
	$(BIN)/python -m tools.pdf _build/html _build/book.pdf

bench: book $(call with,checks)  ## speed and memory; PEER=command compares with another program
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.speed --peer "$(PEER)"
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.mixtures --peer "$(MIXTURE_PEER)"
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.scaling
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.inference
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.summaries
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.cluster
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.loading
	$(BIN)/python -m benchmarks.pages
	$(BIN)/python -m benchmarks.python_in_page

calibration: $(call with,calibration)  ## the accuracy and coverage of capkg.estimate and capkg.sample
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.calibration
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.sampling
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.exact
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.ecdf_sampling
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.known_posteriors
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.imperfect
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.training
	CAPKG_PROGRESS=0 $(BIN)/python -m benchmarks.series

node_modules/ready: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

clean:
	rm -rf _build build

CORE = $(wildcard csrc/*.[ch] csrc/*/*.h)

$(READY): pyproject.toml setup.py tools/packaging/compilers.py capkg/_core/build.py $(CORE)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "This needs Python 3.11 or later. Try: make PYTHON=python3.11"; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing capkg"; $(INSTALL) -e . $(OR_ADVISE)
	touch $@

# One extra of pyproject.toml.
.venv/with-%: $(READY)
	$(BIN)/python -m tools.packaging.requirements $* > $@.txt
	@echo "Installing the libraries for $*"; $(INSTALL) -r $@.txt $(OR_ADVISE)
	mv $@.txt $@
