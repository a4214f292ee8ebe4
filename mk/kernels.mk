.PHONY: kernels check-kernels kernel-report check-ptxas

# The committed PTX comes from exactly this compiler. Version 6.5 is the first with integer tensor-core products.
KERNEL_CLANG ?= clang-19
KERNEL_CLANG_VERSION := 19.1.7
KERNEL_FLAGS := -x cuda --cuda-device-only -nocudainc -nocudalib --cuda-feature=+ptx65 \
	-std=c++20 -O3 -fno-unroll-loops -ffp-contract=off -fno-strict-aliasing -fno-verbose-asm -Wall -Wextra -Werror
KERNEL_ARCHITECTURES := 70 75 80 86 89 90 100 120
KERNEL_FRESH := build/kernels/kernels.ptx build/kernels/tensor.ptx

# Each folder's name gives the version to fetch.
PTXAS := build/ptxas-12.9.86/nvidia/cuda_nvcc/bin/ptxas
OLDEST_PTXAS := build/ptxas-11.7.99/nvidia/cuda_nvcc/bin/ptxas
NEWEST_PTXAS := build/ptxas-13.5.37/nvidia/cu13/bin/ptxas
KERNEL_LOGS := $(KERNEL_ARCHITECTURES:%=build/kernels/sm_%.log)

kernels: $(KERNEL_FRESH) ## Regenerate the PTX in kernels/; needs clang-19
	cp $^ kernels/

check-kernels: $(KERNEL_FRESH) ## Fail if the PTX is stale, or if ptxas rejects it or spills registers
	@for file in $^; do cmp -s $$file kernels/$${file##*/} || { echo "the PTX is stale; run make kernels" >&2; exit 1; }; done
	@$(MAKE) -s kernel-report

kernel-report: $(KERNEL_LOGS) ## Print each kernel's registers on each GPU architecture
	@awk -f kernels/report.awk $^

build/kernels/%.ptx: $(wildcard kernels/*.cu kernels/*.h) mk/kernels.mk
	@$(KERNEL_CLANG) --version 2>/dev/null | grep -qF 'version $(KERNEL_CLANG_VERSION)' || { echo "the kernels need" \
		"Clang $(KERNEL_CLANG_VERSION) (Debian 12 and 13: clang-19); KERNEL_CLANG names it" >&2; exit 1; }
	@mkdir -p $(@D)
	$(KERNEL_CLANG) $(KERNEL_FLAGS) --cuda-gpu-arch=sm_$(if $(filter tensor,$*),75,70) -S kernels/$*.cu -o $@

build/kernels/sm_%.log: kernels/kernels.ptx kernels/tensor.ptx | $(PTXAS)
	@mkdir -p $(@D)
	@for file in $(if $(filter 70,$*),$<,$^); do \
		$(PTXAS) --gpu-name sm_$* --verbose --warning-as-error $$file -o $(@:.log=.cubin) || exit 1; \
	done 2>$@.part || { cat $@.part >&2; exit 1; }
	@mv $@.part $@

# A driver compiles the PTX with its own release of ptxas, so both ends of the range are tried.
check-ptxas: $(OLDEST_PTXAS) $(NEWEST_PTXAS) ## Fail if the oldest or the newest ptxas on PyPI rejects the PTX
	$(call assemble,$(OLDEST_PTXAS),70,kernels)
	$(call assemble,$(OLDEST_PTXAS),75,tensor)
	$(call assemble,$(NEWEST_PTXAS),120,kernels)
	$(call assemble,$(NEWEST_PTXAS),120,tensor)

assemble = $(1) --gpu-name sm_$(2) --warning-as-error kernels/$(3).ptx -o $(1).cubin

$(OLDEST_PTXAS): WHEEL := nvidia-cuda-nvcc-cu11
$(PTXAS): WHEEL := nvidia-cuda-nvcc-cu12
$(NEWEST_PTXAS): WHEEL := nvidia-cuda-nvcc
$(OLDEST_PTXAS) $(PTXAS) $(NEWEST_PTXAS): FOLDER = $(word 2,$(subst /, ,$@))
$(OLDEST_PTXAS) $(PTXAS) $(NEWEST_PTXAS):
	@python3 -m pip --version >/dev/null 2>&1 || { echo "fetching ptxas needs pip (Debian: python3-pip)" >&2; exit 1; }
	python3 -m pip install --quiet --no-deps --only-binary :all: --upgrade --target build/$(FOLDER) $(WHEEL)==$(FOLDER:ptxas-%=%)
