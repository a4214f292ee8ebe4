.PHONY: cuda cuda-deps cuda-env vet-cuda

CUDA_BUILD := build/cuda
CUDA_HEADER := $(CUDA_BUILD)/include/cuda.h
CUDA_LAZY := $(CUDA_BUILD)/lib/libcuda.a

# Put before any Go tool that is given the cuda tag. These folders are searched before a toolkit's.
# The inner quotes are for Go, in case the path has a space.
CUDA_ENV = CGO_ENABLED=1 CGO_CPPFLAGS="'-I$(CURDIR)/$(CUDA_BUILD)/include'" CGO_LDFLAGS="'-L$(CURDIR)/$(CUDA_BUILD)/lib' -ldl -pthread"

# Go does not notice a new libcuda.a, so the old program goes first.
cuda: cuda-deps ## Build bin/spinmark with the CUDA backend; needs a C compiler, but no driver or toolkit
	@rm -f bin/spinmark
	$(CUDA_ENV) $(GO) build -tags cuda -o bin/spinmark ./cmd/spinmark

cuda-deps: $(CUDA_LAZY)

cuda-env: ## Print the exports for using Go tools with -tags cuda: eval "$(make -s cuda-env)"
	@$(MAKE) -s cuda-deps >&2
	$(info export $(CUDA_ENV))

vet-cuda: cuda-deps ## Vet the code under the cuda tag
	$(CUDA_ENV) $(GO) vet -tags cuda ./...

$(CUDA_HEADER): gpu/internal/libcuda/headers.sh
	@sh $< $(@D)

$(CUDA_LAZY): $(CUDA_HEADER) gpu/internal/libcuda/lazy/lazy.c gpu/internal/libcuda/lazy/gen/main.go
	@command -v $(firstword $(CC)) >/dev/null || { echo "the CUDA build needs a C compiler; install gcc" >&2; exit 1; }
	@mkdir -p $(@D)
	$(CC) -E -P -DCUDA_ENABLE_DEPRECATED $(CUDA_HEADER) | $(GO) run ./gpu/internal/libcuda/lazy/gen >$(@D)/forwarders.inc
	$(CC) -std=gnu11 -O1 -Wall -fPIC -ffunction-sections -I$(dir $(CUDA_HEADER)) -I$(@D) -c gpu/internal/libcuda/lazy/lazy.c -o $(@D)/lazy.o
	$(AR) rcs $@ $(@D)/lazy.o
