PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
TYPES := $(wildcard tms/kernel/*.pxd solvers/*/*.pxd solvers/*/*/*.pxd)
SOURCES := setup.py $(TYPES) $(wildcard $(TYPES:.pxd=.py) tms/kernel/*.h)
CHECKED := build/checked/lib
ON_CHECKED = LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0 PYTHONPATH=$(CURDIR)/$(CHECKED)

# Containers often set this. Each of the tests' subprocesses would then compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo build test checked checked-build fuzz mutants packaging lint bench clean

demo: build
	$(BIN)/tms estimate models/examples/downlink.yaml models/examples/downlink.csv
	$(BIN)/tms estimate models/examples/fuel-line.yaml models/examples/fuel-line.csv --explain
	$(BIN)/tms monitor models/examples/adapt-lite.yaml models/examples/adapt-lite.csv

build: $(VENV)/.built

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: pyproject.toml $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ $(VENV)/.built

test: $(VENV)/.tools build
	$(BIN)/pytest -n auto --dist worksteal

# The kernel's tests on a build with assertions and AddressSanitizer. That slows their Python fourfold,
# so the longest run only on the eager engine, which takes the rare paths too, and CDCL on one strategy.
# The sanitizer guards the kernel's arrays, and Python's own debug hooks its objects.
checked: checked-build
	$(ON_CHECKED) PYTHONMALLOC=pymalloc_debug $(BIN)/pytest -n auto --dist worksteal -m "kernel and not plain" \
		-k "not (default and (state_machine or deeper or switches_and_solves)) and not (switches_and_solves and conservative)"

checked-build: $(VENV)/.tools
	TMS_CHECKED=1 $(BIN)/python setup.py --quiet build --build-lib $(CHECKED)

# make fuzz ARGS="model -max_total_time=60". tests/support/fuzzing.py lists the targets.
# The sanitizer hides coverage from atheris, so only the targets that are compiled code run under it.
fuzz: build checked-build
	$(BIN)/python -m pip install --quiet atheris
	$(if $(filter kernel cnf,$(ARGS)),$(ON_CHECKED) PYTHONMALLOC=malloc) $(BIN)/python tests/support/fuzzing.py $(ARGS)

# Breaks the kernel on purpose, one way at a time, and expects the state machine to notice.
mutants: $(VENV)/.tools
	$(BIN)/python tools/mutants.py

# Builds and installs the wheel, the sdist and a git URL. TMS_PYTHON picks the interpreter.
packaging: $(VENV)/.tools
	$(BIN)/pytest -m packaging $(ARGS)

# mypy does not follow package-dir, so it gets a tree of links in the installed shape.
lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/shape && mkdir -p build/shape/tms
	ln -s $(CURDIR)/tms/* $(CURDIR)/models $(CURDIR)/solvers $(CURDIR)/cli build/shape/tms
	cd build/shape && $(BIN)/mypy --config-file $(CURDIR)/pyproject.toml --cache-dir ../mypy -p tms

bench: $(VENV)/.tools build
	$(BIN)/python -m pip install --quiet ltms z3-solver
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf build dist *.egg-info $(VENV) $(addsuffix *.so,$(sort $(dir $(TYPES))))
