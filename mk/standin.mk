.PHONY: standin standin-env test-standin test-gpu mutate-gpu count-gpu

# The test-only libcuda.so.1: see docs/gpu-testing.md. Clang is needed for its hook on loads and stores.
STANDIN_CXX ?= $(shell command -v clang++-19 || echo clang++)
STANDIN_SOURCE := gpu/internal/libcuda/standin
STANDIN_KERNELS ?= kernels
STANDIN_OBJECTS := build/standin
STANDIN_BUILD ?= build/standin
STANDIN_LIBRARY := $(STANDIN_BUILD)/libcuda.so.1
STANDIN_ASAN = $(shell $(STANDIN_CXX) -print-file-name=libclang_rt.asan-x86_64.so)

STANDIN_FLAGS := -std=c++20 -gline-tables-only -Wall -fPIC -fvisibility=hidden -ffp-contract=off -fno-strict-aliasing \
	-mpopcnt -fno-omit-frame-pointer -isystem $(dir $(CUDA_HEADER))
STANDIN_KERNEL_FLAGS := $(STANDIN_FLAGS) -O1 -DSPINMARK_HOST -I. -I$(STANDIN_SOURCE) -ftrivial-auto-var-init=pattern \
	-fsanitize=address,undefined -fno-sanitize-recover=all -fsanitize-address-use-after-return=never \
	-fsanitize-coverage=func,trace-loads,trace-stores
STANDIN_LINK_FLAGS := -fsanitize=address,undefined -Wl,--wrap=__asan_memcpy,--wrap=__asan_memmove,--wrap=__asan_memset

# Put before a program, not before the Go compiler. Go sets up its own signal stacks.
STANDIN_RUN = env -u CUDA_VISIBLE_DEVICES SPINMARK_TEST_STANDIN=1 LD_PRELOAD=$(STANDIN_ASAN) LD_LIBRARY_PATH=$(abspath $(STANDIN_BUILD)) \
	ASAN_OPTIONS=detect_leaks=0:use_sigaltstack=0:quarantine_size_mb=8:malloc_context_size=0

# Compiles the given files as one unit, which reads the C++ library's headers once and inlines across them.
standin_compile = printf '\#include "%s"\n' $(1) | $(STANDIN_CXX) $(STANDIN_FLAGS) $(2) -I. -x c++ -c - -o $@

standin: $(STANDIN_LIBRARY) $(CUDA_LAZY)

standin-env: ## Print the exports for: go test -tags cuda -exec "$STANDIN" ./gpu
	@$(MAKE) -s standin >&2
	$(info export $(CUDA_ENV) STANDIN='$(STANDIN_RUN)')

test-standin: $(STANDIN_OBJECTS)/test ## Show that each check of the stand-in driver fires
	env -u CUDA_VISIBLE_DEVICES ASAN_OPTIONS=symbolize=0 UBSAN_OPTIONS=symbolize=0 $<

STANDIN_DRIVER := $(filter-out %/host_kernels.cpp,$(wildcard $(STANDIN_SOURCE)/*.cpp))
STANDIN_HEADERS := $(wildcard $(STANDIN_SOURCE)/*.h) $(STANDIN_SOURCE)/ptx/program.h mk/standin.mk

$(STANDIN_OBJECTS)/driver.o: $(STANDIN_DRIVER) $(STANDIN_HEADERS) $(CUDA_HEADER)
	@test -f "$(STANDIN_ASAN)" || { echo "the stand-in driver needs x86-64 Linux, and Clang with its sanitizers" \
		"(Debian: clang-19 libclang-rt-19-dev); STANDIN_CXX names another clang++" >&2; exit 1; }
	@mkdir -p $(@D)
	$(call standin_compile,$(STANDIN_DRIVER),-O2)

# The interpreter runs only where it is built, so it may use all that this CPU has.
$(STANDIN_OBJECTS)/ptx.o: $(wildcard $(STANDIN_SOURCE)/ptx/*) mk/standin.mk
	@mkdir -p $(@D)
	$(call standin_compile,$(filter %.cpp,$^),-O2 -g0 -march=native -Wno-pass-failed)

$(STANDIN_BUILD)/kernels.o: $(wildcard $(addprefix $(STANDIN_KERNELS)/*.,cu h ptx)) $(STANDIN_SOURCE)/host_kernels.cpp $(STANDIN_HEADERS)
	@mkdir -p $(@D)
	sed -n 's/.*\.entry \([A-Za-z0-9_]*\).*/ENTRY(\1)/p' $(STANDIN_KERNELS)/*.ptx >$@.inc
	$(STANDIN_CXX) $(STANDIN_KERNEL_FLAGS) -DKERNEL_SOURCE='"$(STANDIN_KERNELS)/kernels.cu"' -DKERNEL_LIST='"$@.inc"' \
		-c $(STANDIN_SOURCE)/host_kernels.cpp -o $@

$(STANDIN_LIBRARY): $(STANDIN_OBJECTS)/driver.o $(STANDIN_OBJECTS)/ptx.o $(STANDIN_BUILD)/kernels.o
	$(STANDIN_CXX) -shared -shared-libasan $(STANDIN_LINK_FLAGS) $^ -o $@

$(STANDIN_OBJECTS)/test: $(STANDIN_OBJECTS)/driver.o $(STANDIN_OBJECTS)/ptx.o $(wildcard $(STANDIN_SOURCE)/test/*) kernels/device.h $(STANDIN_SOURCE)/host_kernels.cpp
	sed -n 's/^KERNEL([^)]*) \([a-z_]*\).*/ENTRY(\1)/p' $(STANDIN_SOURCE)/test/kernels.cu >$@.inc
	$(STANDIN_CXX) $(STANDIN_KERNEL_FLAGS) -DKERNEL_SOURCE='"test/kernels.cu"' -DKERNEL_LIST='"$@.inc"' \
		-c $(STANDIN_SOURCE)/host_kernels.cpp -o $@-kernels.o
	$(call standin_compile,$(wildcard $(STANDIN_SOURCE)/test/*.cpp),-O0).o
	$(STANDIN_CXX) $(STANDIN_LINK_FLAGS) $(filter %.o,$^) $@-kernels.o $@.o -o $@

# The suite has its own copy of the program, so that it leaves bin/spinmark alone.
GPU_TEST_PROGRAM := $(abspath $(CUDA_BUILD))/spinmark
GPU_TEST = $(CUDA_ENV) SPINMARK_TEST_PROGRAM=$(GPU_TEST_PROGRAM) $(GO) test -tags cuda -count=1
GPU_PRESENT = $(GPU_TEST_PROGRAM) devices --format csv | grep '^cuda,.*,1$$'
GPU_TEST_PACKAGES := ./gpu/...

# The interpreter runs all tests but one. The host's build of the source is several times slower, so it runs those
# that its race detector has a use for, and the one that loads the kernels a thousand times.
SOURCE_TESTS ?= Conformance|Kernel|Spread|DriverCall|Batches.*Memory|Tuning|SummaryEquals/(Metropolis|automatic|target|stability|tempering)

test-gpu: cuda-deps ## Test the CUDA backend on the stand-in driver, and on this machine's GPUs if it has any
	@rm -f $(GPU_TEST_PROGRAM)
	$(CUDA_ENV) $(GO) build -tags cuda -o $(GPU_TEST_PROGRAM) ./cmd/spinmark
ifeq ($(shell uname -m),x86_64)
	@$(MAKE) -s -j2 standin test-standin
	$(GPU_TEST) -exec '$(STANDIN_RUN)' -run '$(SOURCE_TESTS)' -skip TwoDevices $(GPU_TEST_PACKAGES)
	SPINMARK_STANDIN=executor=ptx $(GPU_TEST) -exec '$(STANDIN_RUN)' -skip DriverCall $(GPU_TEST_PACKAGES)
else
	@$(GPU_PRESENT) || { echo "nothing to test on: the stand-in driver needs x86-64" >&2; exit 1; }
endif
	@if $(GPU_PRESENT); then $(GPU_TEST) -p 1 $(GPU_TEST_PACKAGES); else echo "no GPU was tested"; fi

count-gpu: standin ## Count the instructions and bytes of a sweep on the PTX interpreter, and time the host alone
	$(GPU_TEST) -exec '$(STANDIN_RUN)' -run '^$$' -bench . -benchtime 1x ./gpu

SHIFTS ?= 16

mutate-gpu: STANDIN_BUILD := build/mutant
mutate-gpu: cuda-deps ## Break the kernels one line at a time, and fail unless the suite notices each
	$(CUDA_ENV) $(GO) test -tags cuda -c -o $(STANDIN_BUILD)/gpu.test ./gpu
	STANDIN_BUILD=$(STANDIN_BUILD) sh gpu/internal/libcuda/mutate.sh $(SHIFTS) env -C gpu $(STANDIN_RUN) $(abspath $(STANDIN_BUILD))/gpu.test \
		-test.failfast -test.timeout 5m -test.skip 'TwoDevices|DriverCall|Refuses|OnTheInterpreter'
