# Every target sets up what it needs in $(VENV). PYTHON picks the interpreter for that, and PACKAGE what pip installs.
PYTHON ?= python3
VENV ?= .venv
PACKAGE ?= -e .
BIN := $(VENV)/bin
QUICKLY := -q -n auto --maxprocesses 4
# For further levels. These folders are the same on every level.
SIMD_TESTS := $(addprefix --ignore=tests/,io runtime dask networkx cli benchmarks) -m 'not one_level' --hypothesis-profile brief

# Quick enough for an emulator.
NEON_TESTS := $(addprefix tests/,graph/test_triangles.py graph/test_four_cycles.py \
	matrix/test_closure.py::test_a_sparse_graph_against_scipy \
	sets/test_joins.py::test_similar_pairs_of_many_sets)

FUZZ_SECONDS ?= 120
# Python itself is not built with ASan, so the runtime must be preloaded; tests look for leaks instead of it.
ASAN = env PYTHONMALLOC=malloc PYTEST_ADDOPTS=--capture=sys \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=3 \
	LD_PRELOAD=$(shell gcc -print-file-name=libasan.so):$(shell gcc -print-file-name=libstdc++.so)
SANITIZED = CC=gcc WORDRAM_BUILD=sanitize $(MAKE) VENV=build/sanitize-env PACKAGE=. RUN='$(ASAN)'

COMPILED := setup.py pyproject.toml $(shell find src -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
# Best first. Expanded in recipes, once the package is built.
LEVELS = $(shell $(RUN) $(BIN)/python -c 'from wordram._native import AVAILABLE_LEVELS as l; print(*l[::-1])')

.PHONY: demo test sanitize fuzz fuzz-installed bench bench-all compare refit plot lint wheel test-avx512-emulated clean
.PHONY: docs site manylinux test-oldest test-other-cpus test-aarch64 test-windows build-macos

demo: $(VENV)/.built
	@$(BIN)/python -m bench.demo $(if $(FILE),"$(FILE)")

test: $(VENV)/.built $(VENV)/.extra-test
	set -e; for level in $(or $(LEVELS),$(error wordram does not import)); do \
		echo "== $$level"; WORDRAM_ISA=$$level $(RUN) $(BIN)/pytest $(QUICKLY) "$$@" $(ARGS); set -- $(SIMD_TESTS); done

# With the oldest release that pyproject.toml allows of each library that users bring.
test-oldest:
	mkdir -p build
	grep -oE '(numpy|scipy|pandas|pyarrow|networkx|dask)(\[[a-z,]+\])?>=[0-9.]+' pyproject.toml \
		| sed -E 's/(\[.*\])?>=/==/' > build/oldest.txt
	PIP_CONSTRAINT=$(CURDIR)/build/oldest.txt $(MAKE) test VENV=build/oldest PACKAGE=$(lastword $(PACKAGE))

# On a build with bounds checks, ASan and UBSan, which has an environment of its own. Needs GCC.
sanitize:
	$(SANITIZED) test

fuzz:
	$(SANITIZED) fuzz-installed

fuzz-installed: $(VENV)/.built $(VENV)/.extra-test
	$(RUN) $(BIN)/python tests/fuzz.py $(FUZZ_SECONDS) build/fuzz

# A whole run rewrites the manual's figures. ARGS chooses jobs, whose tables are then only printed.
bench: $(VENV)/.built $(VENV)/.extra-bench
	$(BIN)/python -m bench $(if $(ARGS),run $(ARGS),publish)

# Adds the papers' methods, the other instruction levels, scale and clusters. Their tables are only printed.
bench-all: bench
	$(BIN)/python -m bench extras
	$(BIN)/python -m bench levels
	set -e; for script in growth scale cluster; do $(BIN)/python -m bench.extras.$$script; done

compare: $(VENV)/.built $(VENV)/.extra-bench
	$(BIN)/python -m bench compare $(or $(COMMIT),HEAD) $(ARGS)

refit: $(VENV)/.built $(VENV)/.extra-bench
	$(BIN)/python -m bench.refit

plot: $(VENV)/.built $(VENV)/.extra-bench
	$(BIN)/python -m bench.report.pieces docs/pieces.png

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(filter %.pyx %.pxd,$(COMPILED)) tests/support/*.pyx
	$(BIN)/mypy

# The manual and the API reference as a site. A broken example, link or anchor fails it.
docs: site $(VENV)/.extra-test
	$(BIN)/pytest -q tests/test_package.py -k examples
	@echo "Open build/site/index.html in a browser."

# Without the examples, which `make test` also runs. It starts afresh, since Sphinx checks only the pages that it reads.
site: $(VENV)/.built $(VENV)/.extra-docs
	rm -rf build/site build/site-cache
	$(BIN)/sphinx-build -q --fail-on-warning -j auto -d build/site-cache docs build/site

# The wheel is built from the sdist, which shows that the sdist is complete.
wheel: | $(BIN)/python
	$(BIN)/pip install -q build
	rm -rf dist
	$(BIN)/python -m build

# Tags that wheel for glibc 2.17, and fails if it needs a newer one.
manylinux: wheel
	$(BIN)/pip install -q auditwheel patchelf
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --plat manylinux_2_17_$$(uname -m) -w dist dist/*-linux_*.whl
	rm dist/*-linux_*.whl

# For CPUs without AVX-512. Needs SIMDe's headers (Debian: libsimde-dev).
test-avx512-emulated: $(VENV)/.built $(VENV)/.extra-test
	rm -rf build/emulated
	WORDRAM_BUILD=emulate-avx512 $(BIN)/pip install -q --no-deps --target build/emulated/new .
	cp -R "$$($(BIN)/python -c 'import wordram; print(*wordram.__path__)')" build/emulated
	rm -rf $(addprefix build/emulated/wordram/_native/,portable avx2 avx512)
	mv build/emulated/new/wordram/_native/portable build/emulated/wordram/_native
	$(BIN)/python tests/platforms/compare.py portable env PYTHONPATH=$(CURDIR)/build/emulated $(BIN)/python
	WORDRAM_BUILD=emulate-avx512 PYTHONPATH=$(CURDIR)/build/emulated $(BIN)/pytest $(QUICKLY) $(SIMD_TESTS) $(ARGS)

# Needs qemu-user, on x86-64.
test-other-cpus: $(VENV)/.built
	$(BIN)/python tests/platforms/compare.py portable qemu-x86_64 -cpu Nehalem $(BIN)/python
	$(BIN)/python tests/platforms/compare.py avx2 qemu-x86_64 -cpu Haswell $(BIN)/python

# Needs Debian, a Python of the same version as Debian's, qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross.
test-aarch64: build/aarch64/.built
	$(BIN)/python tests/platforms/compare.py portable build/aarch64/python
	build/aarch64/python -m pytest -q -p no:cacheprovider -m 'not one_level' --hypothesis-profile brief $(or $(ARGS),$(NEON_TESTS))

# Needs Wine and micromamba, on x86-64 Linux.
test-windows: build/windows/.built
	$(BIN)/python tests/platforms/compare.py $(firstword $(LEVELS)) build/windows/python
	build/windows/python -m pytest -q -p no:cacheprovider $(or $(ARGS),tests/platforms)

# Compiles and links for Apple silicon, and runs nothing. Needs micromamba.
build-macos: $(VENV)/.built
	tests/platforms/build_macos.sh $(BIN)/python

clean:
	rm -rf build dist src/*.egg-info $(VENV)/.built $(addprefix src/wordram/_native/,portable avx2 avx512)
	find src -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: $(COMPILED) $(if $(filter -e,$(PACKAGE)),,$(shell find src -name '*.py')) | $(BIN)/python
	@echo "Installing wordram; compiling it takes a minute or two."
	$(BIN)/pip install -q $(PACKAGE)
	touch $@

build/%/.built: $(VENV)/.built $(shell find src -name '*.py')
	tests/platforms/build_$*.sh $(BIN)/python
	touch $@

# Installs an extra's requirements without compiling the package again.
$(VENV)/.extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --no-compile $$($(BIN)/python -c 'import tomllib; \
		print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"])')
	touch $@
