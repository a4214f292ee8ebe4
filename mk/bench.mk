.PHONY: bench

# BENCH picks sections: speed draws study neon agreement threads setup scale.
bench: build build/bench/baseline build/bench/stream build/bench/venv/installed ## Compare speed and results with the peers, and measure scaling
	$(GO) build -o build/bench/bench ./bench
	CGO_ENABLED=0 GOOS=linux GOARCH=arm64 $(GO) test -c -o build/bench/cpu-arm64.test ./cpu
	build/bench/bench $(BENCH)

build/bench/baseline: bench/baseline/baseline.c
	@mkdir -p $(@D)
	cc -O3 -march=native -ffast-math $< -lm -o $@

build/bench/stream: bench/peers/stream.c
	@mkdir -p $(@D)
	cc -O3 -march=native $< -o $@

build/bench/venv/installed: bench/peers/requirements.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet -r $<
	@touch $@
