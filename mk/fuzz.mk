.PHONY: fuzz-readers

FUZZ_TIME ?= 35s
READER_TARGETS := npz:FuzzArray instance:FuzzFile instance:FuzzMembers picture:FuzzBinarise picture:FuzzMarked

# The cap on writable memory turns a runaway allocation into a failure. Linux enforces it.
fuzz-readers: ## Fuzz each reader of .npz files and pictures for FUZZ_TIME, within 1 GiB
	@set -e; for target in $(READER_TARGETS); do \
		(ulimit -d 1048576; $(GO) test ./internal/files/$${target%:*} -run '^$$' -fuzz "^$${target#*:}$$" \
			-fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s -parallel 1); \
	done
