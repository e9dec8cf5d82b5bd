# Installing and packaging. The root Makefile includes this.

PREFIX ?= /usr/local
# Some shells leave the tilde of PREFIX=~/.local as it is.
prefix = $(patsubst ~/%,$(HOME)/%,$(PREFIX))
PACKAGE_DIR ?= target/package
packaging_tests = cd packaging/tests && ../../target/venv/bin/python -B -m unittest

.PHONY: install uninstall package test-packaging test-install

# Under sudo the Rust toolchain is seldom on the path, so it installs what `make` built.
install: $(if $(SUDO_USER),,all)
	packaging/install.sh install "$(DESTDIR)" "$(prefix)"

uninstall:
	packaging/install.sh uninstall "$(DESTDIR)" "$(prefix)"

package: all
	packaging/package.sh "$(PACKAGE_DIR)"

test-packaging: all
	$(packaging_tests) test_install test_review

# Builds everything again from a clone, so it is not part of `make test`.
test-install: setup
	$(packaging_tests) test_cargo_install
