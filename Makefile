# make        the plugin and the command line, in target/release
# make demo   installs what is missing, builds, and analyzes an example
# make test   installs what is missing, builds, and runs every test and linter

RELEASE := $(or $(CARGO_TARGET_DIR),target)/release
PLUGIN := $(abspath $(RELEASE)/libcatapult.so)
CLANG = $(firstword $(foreach name,clang-22 clang-19 clang,$(shell command -v $(name))))

.PHONY: all demo test setup clean
all:
	cargo build --release --workspace
	@test $(PLUGIN) -nt $(RELEASE)/libcatapult_plugin.a || cpp/link.sh $(RELEASE)/libcatapult_plugin.a $(PLUGIN)

demo:
	.ci/install build
	$(MAKE) all
	@rm -rf $(RELEASE)/demo && mkdir -p $(RELEASE)/demo
	CATAPULT_OUT=$(RELEASE)/demo $(CLANG) -fplugin=$(PLUGIN) -fpass-plugin=$(PLUGIN) -O2 \
	  -c examples/inventory.c -o $(RELEASE)/demo/inventory.o
	@echo "The findings as SARIF: $$(find $(RELEASE)/demo -name '*.sarif')"

setup:
	.ci/install build test

test: setup
	$(MAKE) all
	cargo test --release --workspace --no-fail-fast
	python3 -m unittest bench.tests
	$(MAKE) test-packaging
	$(MAKE) lint

.PHONY: lint
lint:
	.ci/lint

clean:
	cargo clean

include packaging/packaging.mk

