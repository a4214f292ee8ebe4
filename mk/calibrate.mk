.PHONY: calibrate

CALIBRATION_SEED ?= 4

calibrate: ## Compare the verdicts of 600 studies with their real errors; takes a few minutes
	$(GO) test ./sim -run Calibrated -v -timeout 1h -calibration-points 60 -calibration-seed $(CALIBRATION_SEED)
