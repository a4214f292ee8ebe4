.PHONY: generate check-generated test-avx512 test-arm64 build/spinmark-arm64

ASSEMBLY := cpu/internal/simd/kernels_amd64.s cpu/internal/simd/kernels_arm64.s

generate: ## Regenerate the CPU backend's assembly; that for arm64 needs clang-19 and llvm-19
	go generate ./cpu/...

# The arm64 words are those of Debian's Clang. GENERATED=amd64 checks the rest with any other.
check-generated: ## Fail if the committed assembly differs from its generators' output
	@mkdir -p build/generated
	$(GO) run -C cpu/internal/simd/gen . -out $(CURDIR)/build/generated/kernels_amd64.s
	$(GO) run -C cpu/internal/simd/gen ./neon -out $(CURDIR)/build/generated/kernels_arm64.s
	@for file in $(filter %$(GENERATED).s,$(ASSEMBLY)); do \
		diff -q -I '^// Code generated' $$file build/generated/$${file##*/} || { echo "run make generate" >&2; exit 1; }; \
	done

# For machines without AVX-512; with it, `make test` covers those kernels.
test-avx512: ## Test the AVX-512 kernels in the Bochs emulator
	cpu/testdata/emulate-avx512.sh

build/spinmark-arm64:
	CGO_ENABLED=0 GOOS=linux GOARCH=arm64 $(GO) build -o $@ ./cmd/spinmark

test-arm64: build/spinmark-arm64 ## Test the NEON kernels, and a run that moves between architectures; needs qemu-user
	CGO_ENABLED=0 GOOS=linux GOARCH=arm64 $(GO) test -exec qemu-aarch64 -skip '/portable' ./cpu/...
	SPINMARK_TEST_ARM64=$(CURDIR)/$< $(GO) test -count=1 -run BetweenArchitectures ./cmd/spinmark
