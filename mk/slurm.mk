.PHONY: test-slurm

test-slurm: ## Submit a study to a private one-node Slurm; needs slurm-wlm, munge, iproute2, and root or sudo
	$(GO) test -count=1 -v -run '^TestOnSlurm' -exec 'bash "$(CURDIR)/internal/cli/slurm/with-slurm.sh"' ./cmd/spinmark
