.PHONY: lint lint-go lint-python lint-shell go-tools python-tools check-api check-cross check-fma

TOOLS := $(CURDIR)/build/tools
GOLANGCI_VERSION := 2.12.2
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
PYTHON_TOOLS := ruff==0.17.7 mypy==2.4.1 numpy==2.4.6 pandas-stubs==3.1.2.261202 hatchling==1.33.0

GOLANGCI_LINT ?= $(TOOLS)/golangci-lint-$(GOLANGCI_VERSION)/bin/golangci-lint
APIDIFF := $(TOOLS)/apidiff-$(APIDIFF_VERSION)/apidiff
VENV := $(TOOLS)/python-$(subst ==,-,$(subst $() ,-,$(PYTHON_TOOLS)))

sources = $(shell find . \( -name .git -o -path ./build -o -path ./runs -o -path ./.venv \) -prune -o -name '$(1)' -print | sort)

lint: lint-go lint-python lint-shell ## Run every linter, fetching pinned ones into build/tools

go-tools: $(GOLANGCI_LINT) $(APIDIFF)

python-tools: $(VENV)/ready

# Compiling the linter takes minutes, so conda-forge's build comes first where micromamba is installed.
# Debug information and inlining would only lengthen the compilation.
$(TOOLS)/golangci-lint-%/bin/golangci-lint:
	{ command -v micromamba && micromamba create --yes --quiet --prefix "$(dir $(@D))" --override-channels --channel conda-forge golangci-lint=$*; } || \
		GOBIN="$(@D)" CGO_ENABLED=0 $(GO) install -ldflags='-s -w' -gcflags='github.com/...=-l -dwarf=false' \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$*

$(APIDIFF):
	GOBIN="$(@D)" CGO_ENABLED=0 $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(VENV)/ready:
	python3 -m venv "$(VENV)"
	"$(VENV)/bin/pip" install --quiet --disable-pip-version-check $(PYTHON_TOOLS)
	@touch "$@"

lint-go: $(GOLANGCI_LINT) cuda-deps
	@$(CUDA_ENV) bash .ci/lint-go "$(GOLANGCI_LINT)" $(dir $(call sources,go.mod))

lint-python: $(VENV)/ready
	"$(VENV)/bin/ruff" check $(call sources,*.py)
	"$(VENV)/bin/mypy" --explicit-package-bases --disallow-untyped-defs --check-untyped-defs --ignore-missing-imports \
		$(filter-out ./python/tests/%,$(call sources,*.py))

lint-shell:
	@command -v shellcheck >/dev/null || { echo "shellcheck is missing; install the package of that name" >&2; exit 1; }
	shellcheck .ci/run .ci/lint-go .ci/check-api .ci/check-fma $(call sources,*.sh)

check-api: $(APIDIFF) ## Fail on an incompatible change to the Go API of any release
	@bash .ci/check-api "$(APIDIFF)"

check-cross: ## Build the program for arm64 Linux, macOS and Windows without cgo
	@for target in linux/arm64 darwin/arm64 windows/amd64; do \
		echo "building for $$target"; \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} $(GO) build -o /dev/null ./cmd/spinmark || exit 1; \
	done

check-fma: ## Fail if arm64 would fuse a multiply-add in code that must give the same bits everywhere
	@bash .ci/check-fma ./model ./backend ./cpu/... ./internal/sampler/rule ./internal/numeric/detmath ./internal/numeric/rng ./internal/sampler/oracle ./internal/infer $(addprefix ./internal/infer/,core observe amp linear anneal rare mcmc/...)
