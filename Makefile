# make        the plugin and the command line, in target/release
# make demo   installs what is missing, builds, and analyzes an example
# make test   installs what is missing, builds, and runs every test and linter

TARGET := $(or $(CARGO_TARGET_DIR),target)
RELEASE := $(TARGET)/release
PLUGIN := $(abspath $(RELEASE)/libcatapult.so)
# The newest Clang that the plugin was built for. The shell looks it up, since Make expands a whole recipe before it
# runs the first line, which may be the one that installs Clang.
CLANG = "$$("$$(tail -n 1 $(TARGET)/clangs | cut -d ' ' -f 3-)" --bindir)/clang"

.PHONY: all clangs demo test test-fresh setup clean
all: clangs
	cargo build --release --workspace
	@test $(PLUGIN) -nt $(RELEASE)/libcatapult_plugin.a || cpp/link.sh $(RELEASE)/libcatapult_plugin.a $(PLUGIN)

# build.rs watches this list, so a Clang that is installed, upgraded or removed makes Cargo build the plugin again.
clangs:
	@mkdir -p $(TARGET)
	@packaging/clangs.sh | cmp -s - $(TARGET)/clangs || packaging/clangs.sh >$(TARGET)/clangs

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

# Installs and builds everything twice, so it is not part of `make test`.
test-fresh:
	.ci/fresh-system "demo test" "test demo"

.PHONY: lint
lint:
	.ci/lint

clean:
	cargo clean

include packaging/packaging.mk

