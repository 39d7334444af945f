# make run ARGS="--config blank"      make test ARGS="-k replace"      make test PYTHON=python3.13

RECENT := import sys; sys.exit(sys.version_info < (3, 11))
ifndef PYTHON
PYTHON := $(shell for each in python3 python3.13 python3.12 python3.11; do \
	$$each -c '$(RECENT)' 2>/dev/null && echo $$each && break; done)
endif

SETUP := pyproject.toml setup.py constraints.txt
SOURCE := $(shell find config exchange feeds firmquote gateway -type f -not -path '*/__pycache__/*')
INSTALL := -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# An install's stamp is named by a checksum, which unlike a date notices a deleted file.
checksum = $(firstword $(shell cksum $(sort $(1)) | cksum))
VERSION := $(shell $(or $(PYTHON),false) -c 'import sys; print("%d.%d" % sys.version_info[:2])')
RUN_READY := .venv-run/ready-$(VERSION)-$(call checksum,$(SETUP) $(SOURCE))
DEV_READY := .venv-test/ready-$(VERSION)-$(call checksum,$(SETUP))

.PHONY: help run test lint bench clean

help:
	@echo "make run     install Firmquote, compiled, and start the default market"
	@echo "make test    install it editable and run the tests"
	@echo "make lint    check style, types and imports"
	@echo "make bench   measure the compiled install, beside its peers where they are installed"
	@echo "make clean   remove what these installed"

run: $(RUN_READY)
	@exec .venv-run/bin/firmquote serve $(ARGS)

# The tests start Python hundreds of times, and each would compile the source again.
test: $(DEV_READY)
	PYTHONDONTWRITEBYTECODE= .venv-test/bin/pytest --quiet --numprocesses auto --maxprocesses 8 $(ARGS)

lint: $(DEV_READY)
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy --strict
	.venv-test/bin/lint-imports

bench: $(RUN_READY) $(DEV_READY)
	@.venv-run/bin/python $(INSTALL) liquibook 2>/dev/null || true
	INTERPRETED_PYTHON=$(abspath .venv-test/bin/python) .venv-run/bin/python bench/run.py $(ARGS)

clean:
	rm -rf .venv-test .venv-run firmquote.egg-info

define new_venv
	@$(or $(PYTHON),false) -c '$(RECENT)' || \
		{ echo "Firmquote needs Python 3.11 or later: name one with PYTHON=" >&2; exit 1; }
	@$(PYTHON) -m venv --clear $(@D)
endef

$(RUN_READY):
	$(new_venv)
	@echo "Installing into $(@D). Compiling takes about two minutes; FIRMQUOTE_COMPILE=0 skips it."
	@$(@D)/bin/python $(INSTALL) .
	@$(@D)/bin/firmquote --version
	@touch $@

$(DEV_READY):
	$(new_venv)
	@echo "Installing into $(@D)."
	@$(@D)/bin/python $(INSTALL) --editable '.[test,alpaca,lint]'
	@$(@D)/bin/python $(INSTALL) playwright 2>/dev/null || \
		echo "playwright did not install, so the console's tests will skip."
	@$(@D)/bin/python $(INSTALL) quickfix-py 2>/dev/null || \
		echo "quickfix-py did not install (few platforms have a wheel), so its tests will skip."
	@touch $@
