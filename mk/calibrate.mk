.PHONY: calibrate calibrate-bars calibrate-lean calibrate-rare

CALIBRATION_SEED ?= 4

calibrate: ## Compare the verdicts of 720 studies with their real errors; takes a few minutes
	$(GO) test ./sim -run Calibrated -v -timeout 1h -calibration-points 60 -calibration-seed $(CALIBRATION_SEED)

calibrate-bars: ## Test the error bars of 340 studies near a jump; takes a few minutes
	$(GO) test ./sim -run ErrorBarsCover -v -timeout 1h -coverage-seed $(CALIBRATION_SEED)

calibrate-lean: ## Compare --sweeps lean with long runs on the same instances; takes a few minutes
	$(GO) test ./sim -run LeanAgrees -v -timeout 1h -lean-seed $(CALIBRATION_SEED)

calibrate-rare: ## Compare --rare-errors with counting, and test its error bars on 200 seeds; takes about 10 minutes
	$(GO) test ./sim -run 'Weighted(Errors|ChainsMatch|ErrorBars)' -v -timeout 1h -rare-seed $(CALIBRATION_SEED)000
