# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs test-cdd3 test-ampyc test-install verified audit bench mutation toolchain

demo: $(VENV)/.core
	mkdir -p build
	$(BIN)/exactrpi certify examples/cart.toml -o build/cart.cert.json
	$(BIN)/python -I -S exactrpi/checker.py build/cart.cert.json

test: $(VENV)/.full
	$(BIN)/python -m pytest -n auto

lint: $(VENV)/.full
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy examples proofs_tests/typed_usage.py
	$(BIN)/lint-imports

# The manual as a site. A broken link or anchor is a warning, and any warning fails the build.
docs: $(VENV)/.docs
	rm -rf build/site build/doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning -c docs/site -d build/doctrees . build/site
	@echo "Open build/site/index.html in a browser."

# The second checker, which is proved in Coq (Debian: coq libzarith-ocaml-dev ocaml-findlib).
verified:
	$(MAKE) -C formal

# Re-check its proofs with coqchk, and compare their axioms with the allowed ones.
audit:
	$(MAKE) -C formal audit

# The LP tests on pycddlib 3, which needs cddlib's headers (Debian: libcdd-dev).
test-cdd3: | toolchain
	$(PYTHON) -m venv .venv-cdd3
	.venv-cdd3/bin/pip install -q "pycddlib>=3.0.2" daqp gmpy2 numpy scipy sympy pytest hypothesis
	.venv-cdd3/bin/pip install -q --no-deps -e .
	.venv-cdd3/bin/python -m pytest $(addprefix proofs_tests/,lp geometry solvers/maximal/test_agreement.py)

# The test with real ampyc sets. ampyc is large, so it has an environment of its own.
test-ampyc: .venv-ampyc/.ready
	.venv-ampyc/bin/pip install -q -e ".[control,strategies]" pytest
	.venv-ampyc/bin/python -m pytest proofs_tests/formats/test_integrations.py -k ampyc

# A wheel and the git URL, each in a new environment, must run the example from elsewhere.
test-install: | toolchain
	PYTHON=$(PYTHON) bash .ci/install-check

bench: $(VENV)/.full .venv-ampyc/.ready
	$(BIN)/python benchmarks/compare.py --ampyc .venv-ampyc/bin/python
	$(BIN)/python benchmarks/cliffs.py
	$(BIN)/python benchmarks/growth.py --picture docs/images/growth.png
	$(BIN)/python benchmarks/gap.py docs/images/gap.png
	$(BIN)/python benchmarks/inputs.py
	$(BIN)/python benchmarks/plants.py

mutation: $(VENV)/.full
	$(BIN)/python proofs_tests/support/mutate_checker.py

$(VENV)/.core: pyproject.toml | toolchain
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.full: $(VENV)/.core
	$(BIN)/pip install -q -e ".[test,lint]"
	touch $@

$(VENV)/.docs: $(VENV)/.core
	$(BIN)/pip install -q -e ".[docs]"
	touch $@

.venv-ampyc/.ready: | toolchain
	$(PYTHON) -m venv .venv-ampyc
	.venv-ampyc/bin/pip install -q ampyc==0.0.3 pycddlib==2.1.8.post1
	touch $@

toolchain:
	@$(PYTHON) -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' || { \
	  echo "Python 3.11 or later is needed, with venv (Debian, Ubuntu: apt install python3-venv)."; \
	  echo "Choose an interpreter with: make PYTHON=python3.12"; exit 1; }
	@printf '#include <Python.h>\n#include <gmp.h>\n' | $(CC) $(CPPFLAGS) $(CFLAGS) -E -x c - >/dev/null \
	  -I"$$($(PYTHON) -c 'import sysconfig; print(sysconfig.get_path("include"))')" || { \
	  echo "pycddlib needs a C compiler and the headers of Python and GMP:"; \
	  echo "  Debian, Ubuntu: apt install build-essential python3-dev libgmp-dev"; \
	  echo "  Fedora:         dnf install gcc python3-devel gmp-devel"; \
	  echo '  macOS:          xcode-select --install; brew install gmp;'; \
	  echo '                  export CFLAGS=-I$$(brew --prefix)/include LDFLAGS=-L$$(brew --prefix)/lib'; \
	  exit 1; }
