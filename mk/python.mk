.PHONY: python-test-tools test-python dist

PYTHON_TEST := build/python-test
PYTHON_TEST_PACKAGES := pytest==9.2.0 nbclient==0.11.0 ipykernel==7.4.0 arviz==0.23.4

python-test-tools: $(PYTHON_TEST)/ready

$(PYTHON_TEST)/ready: mk/python.mk
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --no-compile $(PYTHON_TEST_PACKAGES)
	@touch $@

test-python: $(PYTHON_TEST)/ready ## Install the package into build/, and test it, the tutorial and the notebook
	$(PYTHON_TEST)/bin/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps .
	PATH="$(CURDIR)/$(PYTHON_TEST)/bin:$$PATH" $(PYTHON_TEST)/bin/pytest --quiet -p no:cacheprovider

# TARGETS picks some, such as linux/amd64.
dist: python-tools ## Build the wheels and archives for Linux, macOS and Windows into dist/
	"$(VENV)/bin/python" python/dist.py dist $(TARGETS)
