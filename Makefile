# Without Sage: `make demo` and `make test` build an environment with passagemath in .venv.
# With your own Sage: `make SAGE=sage test`.

VENV ?= .venv
ifdef SAGE
# SageMath 10.9 has no `sage -python`. Its helper programs lie beside its Python.
ifeq ($(shell $(SAGE) -python -c 'print("yes")' 2>/dev/null),yes)
PYTHON = $(SAGE) -python
else
PYTHON := $(shell $(SAGE) -c 'import sys; print(sys.executable)')
$(if $(PYTHON),,$(error cannot run SAGE=$(SAGE)))
export PATH := $(dir $(PYTHON)):$(PATH)
endif
else
export PATH := $(abspath $(VENV))/bin:$(PATH)
PYTHON = $(VENV)/bin/python
needs = $(addprefix $(VENV)/.has-,$(1) repl)
endif

.PHONY: kernel demo test lint doc docbuild benchmark

# The tests import the checkout. In .venv, pip builds the kernel there; your Sage lends its own.
kernel:
	$(if $(SAGE),$(PYTHON) -P tools/copy_kernel.py)

demo: $(call needs,passagemath)
	$(PYTHON) -m sage_eulerdata 4 "O(5)" --degree 10

test: kernel $(call needs,passagemath test)
	$(PYTHON) -m pytest -q
	$(PYTHON) tests/run_doctests.py

lint: $(call needs,passagemath lint)
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

doc: $(call needs,passagemath plot doc)
	$(PYTHON) -m sphinx -W --keep-going -b html doc doc/_build/html

docbuild: $(call needs,passagemath plot docbuild)
	$(PYTHON) -m sphinx -W --keep-going -b html -c doc/sage_docbuild doc doc/_build/sage

benchmark: kernel $(call needs,passagemath benchmark)
	$(PYTHON) -m benchmarks

$(VENV)/bin/python:
	python3 -m venv $(VENV)

$(VENV)/.has-passagemath: $(wildcard $(addprefix sage_eulerdata/kernels/compiled/*.,pyx pxi h))

$(VENV)/.has-repl: tools/all_cmdline.py $(VENV)/.has-passagemath
	cp $< "$$($(PYTHON) -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/sage/"
	touch $@

.PRECIOUS: $(VENV)/.has-%
$(VENV)/.has-%: setup.py | $(VENV)/bin/python
	$(PYTHON) -m pip install --quiet --editable ".[$*]"
	touch $@
