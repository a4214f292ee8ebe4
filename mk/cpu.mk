.PHONY: generate check-generated test-avx512

generate: ## Regenerate the CPU backend's assembly
	go generate ./cpu/...

check-generated: ## Fail if the committed assembly differs from its generator's output
	@mkdir -p build && cp cpu/internal/simd/kernels_amd64.s build/kernels_amd64.s.before
	go generate ./cpu/...
	@cmp build/kernels_amd64.s.before cpu/internal/simd/kernels_amd64.s || \
		{ echo "the assembly was stale and has been regenerated; commit it" >&2; exit 1; }

# For machines without AVX-512; with it, `make test` covers those kernels.
test-avx512: ## Test the AVX-512 kernels in the Bochs emulator
	cpu/testdata/emulate-avx512.sh
