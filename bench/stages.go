package main

import (
	"context"
	"fmt"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// threads runs the same two realizations on one thread and on two.
func (s suite) threads(ctx context.Context) error {
	heading("Two threads", "workload", "speed over one thread's")
	for _, w := range s.workloads() {
		var seconds [2][]float64
		for range 2*s.rounds + 1 {
			for i := range seconds {
				m, err := measure(ctx, w, cpu.Options{Threads: i + 1}, workload.Options{Seed: 1, Realizations: 2})
				if err != nil {
					return err
				}
				seconds[i] = append(seconds[i], m.PerChainSweep())
			}
		}
		fmt.Printf("| %s | %s |\n", w.Name, ratio(seconds[0], seconds[1]))
	}
	return nil
}

// setUp weighs all that comes before the first sweep of a blind run.
func (s suite) setUp(ctx context.Context) error {
	w := workload.Standard()[2]
	w.Init, w.Sweeps = core.InitAMP, 2000
	heading("Stages of large, from the AMP start, with 2,000 sweeps on one thread",
		"seed", "instance and Gram matrix, s", "AMP and initial fields, s", "sweeps, s", "share before the sweeps")
	for seed := range uint64(s.rounds) {
		m, err := measure(ctx, w, cpu.Options{Threads: 1}, workload.Options{Seed: seed})
		if err != nil {
			return err
		}
		before := (m.SetUp + m.AMP).Seconds()
		fmt.Printf("| %d | %.2f | %.2f | %.2f | %.0f%% |\n", seed, m.SetUp.Seconds(), m.AMP.Seconds(), m.Sweeps.Seconds(), 100*before/(before+m.Sweeps.Seconds()))
	}
	return nil
}
