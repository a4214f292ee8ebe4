.PHONY: kernels check-kernels kernel-report

# The committed PTX comes from exactly this compiler. Version 6.5 is the first with integer tensor-core products.
KERNEL_CLANG ?= clang-19
KERNEL_CLANG_VERSION := 19.1.7
KERNEL_FLAGS := -x cuda --cuda-device-only -nocudainc -nocudalib --cuda-gpu-arch=sm_75 --cuda-feature=+ptx65 \
	-std=c++20 -O3 -fno-unroll-loops -ffp-contract=off -fno-strict-aliasing -fno-verbose-asm -Wall -Wextra -Werror
KERNEL_ARCHITECTURES := 75 80 86 89 90 100 120
KERNEL_FRESH := build/kernels/kernels.ptx

PTXAS_VERSION := 12.9.86
PTXAS := build/ptxas-$(PTXAS_VERSION)/nvidia/cuda_nvcc/bin/ptxas
KERNEL_LOGS := $(KERNEL_ARCHITECTURES:%=build/kernels/sm_%.log)

kernels: $(KERNEL_FRESH) ## Regenerate kernels/kernels.ptx; needs clang-19
	cp $< kernels/kernels.ptx

check-kernels: $(KERNEL_FRESH) ## Fail if the PTX is stale, or if ptxas rejects it or spills registers
	@cmp -s $< kernels/kernels.ptx || { echo "kernels/kernels.ptx is stale; run make kernels" >&2; exit 1; }
	@$(MAKE) -s kernel-report

kernel-report: $(KERNEL_LOGS) ## Print each kernel's registers on each GPU architecture
	@awk -f kernels/report.awk $^

$(KERNEL_FRESH): $(wildcard kernels/*.cu kernels/*.h) mk/kernels.mk
	@$(KERNEL_CLANG) --version 2>/dev/null | grep -qF 'version $(KERNEL_CLANG_VERSION)' || { echo "the kernels need" \
		"Clang $(KERNEL_CLANG_VERSION) (Debian 12 and 13: clang-19); KERNEL_CLANG names it" >&2; exit 1; }
	@mkdir -p $(@D)
	$(KERNEL_CLANG) $(KERNEL_FLAGS) -S kernels/kernels.cu -o $@

build/kernels/sm_%.log: kernels/kernels.ptx | $(PTXAS)
	@mkdir -p $(@D)
	@$(PTXAS) --gpu-name sm_$* --verbose --warning-as-error $< -o $(@:.log=.cubin) 2>$@.part || { cat $@.part >&2; exit 1; }
	@mv $@.part $@

$(PTXAS):
	@python3 -m pip --version >/dev/null 2>&1 || { echo "fetching ptxas needs pip (Debian: python3-pip)" >&2; exit 1; }
	python3 -m pip install --quiet --no-deps --only-binary :all: --upgrade --target build/ptxas-$(PTXAS_VERSION) \
		nvidia-cuda-nvcc-cu12==$(PTXAS_VERSION)
