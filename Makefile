PYTHON ?= python3
BUILD ?= build
DIST ?= dist

BIN := .venv/bin
VENV := .venv/.ready
PLUGIN := stormgis_qgis
PLUGIN_FILES := $(shell sed -n -E 's/^(python_files|extras|extra_dirs): *//p' pb_tool.cfg)
QGIS_PACKAGES := qgis python3-qgis qgis-providers git zip xvfb xauth postgresql postgresql-postgis qttools5-dev-tools
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
APT := $(SUDO) apt-get update -qq && \
	$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends

.PHONY: demo test test-qgis-ltr bench lint scan i18n zip plugin qgis

demo: $(VENV)
	mkdir -p demo
	$(BIN)/stormgis demo -o demo/demo.gpkg
	@echo
	@echo "Drag demo/demo.gpkg into QGIS and add all its layers. The ground is demo/demo_dem.tif."

test:
	$(MAKE) --jobs 3 qgis lint scan
	$(BIN)/pytest -n 2 --dist worksteal

# QGIS 3.40, in a Debian 13 of its own.
test-qgis-ltr: $(VENV)
	@command -v debootstrap >/dev/null || { $(APT) debootstrap; }
	$(SUDO) env PACKAGES="$(QGIS_PACKAGES)" tests/plugin/ltr.sh $(or $(ONLY),-n 2 --dist worksteal tests/plugin tests/present/test_styles.py)

bench: $(VENV) qgis
	$(BIN)/pip install --quiet --editable ".[bench]"
	$(BIN)/python benchmarks/run.py $(ONLY)

# The plugin is checked under the name that QGIS gives it, which its relative imports need.
lint: $(VENV) plugin
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy stormgis
	MYPYPATH=$(BUILD) $(BIN)/mypy $(BUILD)/$(PLUGIN)/__init__.py $(BUILD)/$(PLUGIN)/processing_algorithms
	$(BIN)/lint-imports

# What the QGIS plugin repository runs on an upload.
scan: $(VENV) plugin
	$(BIN)/bandit --quiet --recursive $(BUILD)/$(PLUGIN)
	find $(BUILD)/$(PLUGIN) -type f -exec $(BIN)/detect-secrets-hook --no-verify {} +
	$(BIN)/flake8 --isolated --select QGS $(BUILD)/$(PLUGIN)

# make i18n LOCALE=de, before and after translating the .ts file in Qt Linguist.
i18n: $(VENV)
	$(BIN)/python tools/translations.py $(LOCALE)
	lrelease -qt=5 processing_algorithms/i18n/stormgis_$(LOCALE).ts

zip: plugin
	mkdir -p $(DIST)
	$(PYTHON) -m zipfile -c $(DIST)/$(PLUGIN).zip $(BUILD)/$(PLUGIN)

plugin:
	rm -rf $(BUILD)/$(PLUGIN)
	mkdir -p $(BUILD)/$(PLUGIN)
	tar -c --exclude=__pycache__ -f - $(PLUGIN_FILES) | tar -x -f - -C $(BUILD)/$(PLUGIN)

# Without apt, the tests that need QGIS are skipped, or fail under CI.
qgis:
	@if command -v apt-get >/dev/null && ! dpkg -s $(QGIS_PACKAGES) >/dev/null 2>&1; then $(APT) $(QGIS_PACKAGES); fi

$(VENV): pyproject.toml
	@$(PYTHON) -c "import ensurepip" 2>/dev/null || { $(APT) python3-venv; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[all,dev]"
	touch $@
