package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/sim"
)

// study times the default study on all threads, at its fixed length and run to an answer.
// The peers cannot choose a length, so their times are estimates for the same Metropolis sweeps.
func (s suite) study(ctx context.Context) error {
	fixed, auto := sim.DefaultStudy(), sim.DefaultStudy()
	auto.BurnIn, auto.Sweeps = 0, sim.AutoSweeps
	var results [2]*sim.Result
	var seconds [2][]float64
	for range s.rounds {
		for i, study := range []sim.Study{fixed, auto} {
			result, err := sim.Run(ctx, study, sim.Options{})
			if err != nil {
				return err
			}
			results[i], seconds[i] = result, append(seconds[i], result.Timing.Elapsed.Seconds())
		}
	}
	heading("The default study on all threads", "run", "s", "over the fixed length", "points that are ok")
	for i, name := range []string{"fixed length", "--sweeps auto"} {
		passed := slices.DeleteFunc(slices.Clone(results[i].Rows), func(row sim.Row) bool { return row.Verdict != sim.VerdictOK })
		fmt.Printf("| %s | %.1f | %s | %d |\n", name, median(seconds[i]), ratio(seconds[i], seconds[0]), len(passed))
	}
	for _, name := range []string{"cached", "textbook", dwave} {
		total, err := s.estimateStudy(ctx, name, results[1])
		if err != nil {
			return err
		}
		fmt.Printf("| %s, estimated | %.0f | %.0f | |\n", name, total, total/median(seconds[0]))
	}
	return nil
}

// estimateStudy times a peer at each point. It leaves out the set-up, and assumes perfect use of all threads.
func (s suite) estimateStudy(ctx context.Context, name string, result *sim.Result) (seconds float64, err error) {
	for _, row := range result.Rows {
		w := workload.OfSize(row.N)
		w.EbN0, w.Update = []float64{row.EbN0}, core.UpdateMetropolis
		short, samples := shortened(name, w, 4)
		o, err := s.peer(ctx, name, short, samples, 1)
		if err != nil {
			return 0, err
		}
		sweeps := row.Estimates[sim.BurnInUsed].Mean + row.Estimates[sim.SweepsUsed].Mean
		seconds += o.seconds * sweeps * float64(row.Realizations*result.Study.Replicas)
	}
	return seconds / float64(machine.Threads()), nil
}
