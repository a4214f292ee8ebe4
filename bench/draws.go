package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// draws compares independent draws a second on small. The sweeps that a draw takes belong to the
// rule and not to the program, so spinmark's diagnostics give them for the peers too.
func (s suite) draws(ctx context.Context) error {
	const realizations = 4
	type entry struct {
		name   string
		update core.Update
	}
	var entries []entry
	for _, name := range []string{"spinmark", "cached", "textbook", dwave} {
		entries = append(entries, entry{name, core.UpdateHeatBath}, entry{name, core.UpdateMetropolis})
	}
	rates, w := map[entry][]float64{}, workload.Standard()[0]
	for round := range s.rounds {
		tau := map[core.Update]float64{}
		for _, e := range entries {
			var seconds float64
			w.Update = e.update
			if e.name == "spinmark" {
				m, err := measure(ctx, w, cpu.Options{Threads: 1}, workload.Options{Seed: uint64(round), Realizations: realizations})
				if err != nil {
					return err
				}
				seconds, tau[e.update] = m.PerChainSweep(), typicalTau(m)
			} else {
				short, samples := shortened(e.name, w, realizations)
				o, err := s.peer(ctx, e.name, short, samples, 1)
				if err != nil {
					return err
				}
				seconds = o.seconds
			}
			rates[e] = append(rates[e], 1/(seconds*tau[e.update]))
		}
	}
	heading("Independent draws of a typical bit, on small with one thread", "sampler", "rule", "draws a second", "over heat-bath cached")
	for _, e := range entries {
		fmt.Printf("| %s | %s | %.0f | %s |\n", e.name, e.update, median(rates[e]), ratio(rates[e], rates[entry{"cached", core.UpdateHeatBath}]))
	}
	return nil
}

// typicalTau is the geometric mean, over the problems whose bits move, of a bit's autocorrelation time.
func typicalTau(m workload.Measurement) float64 {
	var logs, count float64
	for _, result := range slices.Concat(m.Results...) {
		if tau, moved := result.Values[core.BitTau]; moved && tau > 0 {
			logs += math.Log(tau)
			count++
		}
	}
	return math.Exp(logs / count)
}
