# `make run` and `make test` install whatever they need, into .venv and (on Debian and Ubuntu) through apt.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

QT_PACKAGES := libegl1 libgl1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 \
	libxcb-render-util0 libxcb-shape0 libxcb-xinerama0 libdbus-1-3 libfontconfig1 fonts-dejavu-core fonts-wqy-microhei
VIRTUAL_SCREEN := $(if $(filter Linux,$(shell uname -s)),xvfb-run -a -s "-screen 0 1366x768x24")

# Installs those of the named packages that are missing. Does nothing on systems without apt.
define apt_install
@if command -v apt-get >/dev/null; then \
	missing=$$(for name in $(1); do \
		dpkg-query -W -f='$${db:Status-Status}\n' $$name 2>/dev/null | grep -qx installed || echo $$name; done); \
	if [ -n "$$missing" ]; then \
		sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); \
		echo "Installing system packages:" $$missing; \
		$$sudo apt-get update -qq; \
		$$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $$missing >/dev/null \
			|| echo "Could not install them, so the window may not open."; \
	fi; \
fi
endef

.PHONY: run test test-all bench accuracy manual windows test-windows test-lowest qt screen

run: qt $(VENV)/samples.installed
	$(BIN)/endmix $(FILE)

test: screen $(VENV)/samples.installed $(VENV)/test.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -n 2 --dist worksteal

test-all: test
	$(BIN)/pytest -n 2 --dist worksteal -m long

bench: screen $(VENV)/test.installed $(VENV)/bench.installed
	$(VIRTUAL_SCREEN) $(BIN)/python -m tests.benchmarks $(ONLY)

accuracy: $(VENV)/test.installed $(VENV)/bench.installed
	$(BIN)/python -m tests.benchmarks.accuracy $(ONLY) $(if $(WRITE),--write)

manual: screen $(VENV)/samples.installed $(VENV)/test.installed
	$(BIN)/endmix tools --markdown > docs/tools.md
	$(BIN)/python -m tests.format_tables docs/formats.md
	$(VIRTUAL_SCREEN) $(BIN)/python -m tests.screenshots docs/images

windows: qt $(VENV)/samples.installed
	$(call apt_install,nsis)
	$(BIN)/python .packaging/windows/build.py

test-windows: screen windows
	$(call apt_install,wine wine64 gcc-mingw-w64-x86-64-win32 xdotool x11-apps)
	$(VIRTUAL_SCREEN) .packaging/windows/test_under_wine.sh

# The lowest version of each dependency that pyproject.toml allows.
test-lowest: screen $(VENV)/created
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable ".[samples,test]"
	build/lowest/bin/pytest -n 2 --dist worksteal

qt:
	$(call apt_install,$(QT_PACKAGES))

screen:
	$(call apt_install,$(QT_PACKAGES) xvfb xauth poppler-utils)

$(VENV)/created:
	@$(PYTHON) -c 'import sys; sys.exit("Endmix needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(if $(shell $(PYTHON) -c 'import ensurepip' 2>&1),$(call apt_install,python3-venv))
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/%.installed: pyproject.toml | $(VENV)/created
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
