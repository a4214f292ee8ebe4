.PHONY: python-test-tools test-python dist

PYTHON_TEST := build/python-test
PYTHON_TEST_PACKAGES := pytest==9.2.0 nbclient==0.11.0 ipykernel==7.4.0 arviz==0.23.4 matplotlib==3.11.2

# ArviZ 1 gets a second environment. It needs Python 3.12 or later, which NEW_PYTHON names.
ARVIZ1_TEST := build/python-test-arviz1
ARVIZ1_TEST_PACKAGES := pytest==9.2.0 arviz==1.3.0 pandas==3.1.2
NEW_PYTHON ?= $(shell for python in python3 python3.12 python3.13 python3.14 "$$(pyenv root 2>/dev/null)"/versions/3.*/bin/python; do \
	"$$python" -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null && echo "$$python" && break; done)

PIP_QUIETLY := --quiet --disable-pip-version-check
PYTEST := pytest --quiet -p no:cacheprovider

python-test-tools: $(PYTHON_TEST)/ready $(ARVIZ1_TEST)/ready

$(PYTHON_TEST)/ready: mk/python.mk
	python3 -m venv $(@D)
	$(@D)/bin/pip install $(PIP_QUIETLY) --no-compile $(PYTHON_TEST_PACKAGES)
	@touch $@

$(ARVIZ1_TEST)/ready: mk/python.mk
	"$(or $(NEW_PYTHON),$(error the tests with ArviZ 1 need Python 3.12 or later; install it, or set NEW_PYTHON to its path))" -m venv $(@D)
	$(@D)/bin/pip install $(PIP_QUIETLY) --no-compile $(ARVIZ1_TEST_PACKAGES)
	@touch $@

# One wheel serves both environments. The second takes it by --target, into a folder that already
# has a bin/, as it does after NumPy has been installed there.
test-python: python-test-tools ## Install the package into build/, and test it, the tutorial and the notebook
	rm -rf build/python-wheel $(ARVIZ1_TEST)/target
	$(PYTHON_TEST)/bin/pip wheel $(PIP_QUIETLY) --no-deps --wheel-dir build/python-wheel .
	$(PYTHON_TEST)/bin/pip install $(PIP_QUIETLY) --force-reinstall --no-deps build/python-wheel/*.whl
	PATH="$(CURDIR)/$(PYTHON_TEST)/bin:$$PATH" $(PYTHON_TEST)/bin/$(PYTEST)
	mkdir -p $(ARVIZ1_TEST)/target/bin
	$(ARVIZ1_TEST)/bin/pip install $(PIP_QUIETLY) --quiet --no-deps --target $(ARVIZ1_TEST)/target build/python-wheel/*.whl
	PYTHONPATH="$(CURDIR)/$(ARVIZ1_TEST)/target" $(ARVIZ1_TEST)/bin/$(PYTEST) python/tests/test_arviz.py python/tests/test_install.py

# TARGETS picks some, such as linux/amd64.
dist: python-tools ## Build the wheels and archives for Linux, macOS and Windows into dist/
	"$(VENV)/bin/python" python/dist.py dist $(TARGETS)
