# `make` alone lists the tasks. On Debian and Ubuntu each task first installs what it needs and is missing.

export PATH := $(or $(CARGO_HOME),$(HOME)/.cargo)/bin:$(PATH):$(CURDIR)/target/tools

BUILD_PACKAGES := build-essential pkg-config libasound2-dev tzdata
# A sound server with a null sink, and ALSA's way to it.
TEST_PACKAGES := pulseaudio pulseaudio-utils libasound2-plugins

PEERS := ../shared/peers/run
PEER_PACKAGES := supercollider-server supercollider-language chuck csound faust g++ sonic-pi-server sonic-pi-samples sox iproute2 python3

.PHONY: help play package build test conformance bench lint format reference build-tools test-tools

help: ## List the tasks
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

play: build ## Build, and play the demo
	@scripts/play-demo target/release/dacapo

package: build ## Make a tarball and a .deb in target/package
	@packaging/package target/release/dacapo target/package

build: build-tools ## Build target/release/dacapo
	cargo build --release --locked

test: test-tools ## Run all the tests
	cargo test --locked --no-fail-fast

conformance: build-tools ## Compare with real Sonic Pi, where ../shared has its traces
	cargo build --locked
	scripts/conformance target/debug/dacapo

lint: build-tools ## Check the formatting, and run clippy with warnings denied
	@scripts/install-rust rustfmt clippy
	cargo fmt --all --check
	cargo clippy --locked --all-targets -- -D warnings

bench: build ## Measure the figures of docs/performance.md, and compare with the peers where ../shared has them
	@if [ -x $(PEERS) ]; then scripts/install-packages $(PEER_PACKAGES) && \
		for workload in dispatch voices table-osc; do $(PEERS) $$workload || exit; done; fi
	cargo bench --locked --bench main

format: ## Format the Rust source
	@scripts/install-rust rustfmt
	cargo fmt --all

reference: build-tools ## Write docs/reference from the built-ins' declarations
	cargo build --locked
	rm -f docs/reference/*.md
	cargo run --locked --quiet -- doc --markdown docs/reference

build-tools:
	@scripts/install-packages $(BUILD_PACKAGES)
	@scripts/install-rust

test-tools: build-tools
	@scripts/install-packages $(TEST_PACKAGES)
	@scripts/unpack-promtool
