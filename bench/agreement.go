package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// agreement checks that the peers sample the same posterior. Each draws its own instances, so the
// size is small enough for hundreds of them. With α = α₀ a planted chain is in equilibrium at once.
func (s suite) agreement(ctx context.Context) error {
	const realizations, tolerance = 300, 4 // standard errors
	w := workload.Workload{Name: "agreement", N: 256, Load: 1, Coupling: workload.TrueCoupling,
		EbN0: []float64{0, 3, 6}, Sweeps: 200, Replicas: 4, Init: core.InitPlanted}
	m, err := measure(ctx, w, cpu.Options{}, workload.Options{Seed: 1, Realizations: realizations})
	if err != nil {
		return err
	}
	var ours outcome
	for point := range w.EbN0 {
		values := make([]float64, realizations)
		for i := range values {
			values[i] = m.Results[i][point].Values[core.M]
		}
		mean, sd := stat.MeanStdDev(values, nil)
		ours.m, ours.err = append(ours.m, mean), append(ours.err, stat.StdErr(sd, realizations))
	}

	heading(fmt.Sprintf("m at N = K = %d over %d realizations", w.N, realizations), "sampler", "0 dB", "3 dB", "6 dB", "largest gap, standard errors")
	var failure error
	for _, name := range []string{"spinmark", "cached", "cached+metropolis", "textbook", dwave} {
		theirs := ours
		if name != "spinmark" {
			if theirs, err = s.peer(ctx, name, w, realizations, 2); err != nil {
				return err
			}
		}
		fmt.Printf("| %s |", name)
		for i := range theirs.m {
			fmt.Printf(" %.4f ± %.4f |", theirs.m[i], theirs.err[i])
		}
		gap := largestGap(ours, theirs)
		fmt.Printf(" %.1f |\n", gap)
		if !(gap <= tolerance) {
			failure = errors.Join(failure, fmt.Errorf("%s differs from spinmark by %.1f standard errors", name, gap))
		}
	}
	return failure
}

func largestGap(a, b outcome) (gap float64) {
	for i := range a.m {
		gap = max(gap, math.Abs(a.m[i]-b.m[i])/math.Hypot(a.err[i], b.err[i]))
	}
	return gap
}
