GO ?= go

.DEFAULT_GOAL := build
.PHONY: build test clean

# The CPU program. It needs only Go.
build:
	CGO_ENABLED=0 $(GO) build -o bin/spinmark ./cmd/spinmark

test:
	$(GO) test ./...

clean:
	rm -rf bin build

include $(sort $(wildcard mk/*.mk))
