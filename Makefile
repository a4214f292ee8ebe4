GO ?= go

.DEFAULT_GOAL := build
.PHONY: build test clean help

# Property tests draw the same cases every time. RAPID_SEED=0 draws new ones.
export RAPID_SEED ?= 1

build: ## Build bin/spinmark with the CPU backend; needs only Go
	CGO_ENABLED=0 $(GO) build -o bin/spinmark ./cmd/spinmark

test: ## Run the tests that need only Go
	$(GO) test ./...

clean: ## Remove the program and all that was built or fetched
	rm -rf bin build dist

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "%-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

include $(sort $(wildcard mk/*.mk))
