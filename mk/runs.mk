.PHONY: bench-runs

# The cost of saving and of merging, in about a minute and a half. It needs 2 GB of temporary space.
bench-runs:
	$(GO) test ./sim -run '^$$' -bench 'SaveCost|Merge' -benchtime 1x
