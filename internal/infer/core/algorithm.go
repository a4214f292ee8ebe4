package core

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// Algorithm is a way to find posterior means. Its functions get settings with the defaults filled in.
type Algorithm struct {
	Method     Method
	Flags      []string   // the rows of Table that it uses, beside the shared ones
	Quantities []Quantity // its columns, beside those in Numbered

	// Validate checks what no single row of Table can. It may be nil.
	Validate func(Settings) error
	// Accepts returns a *model.ParamError for a point that the algorithm cannot handle. It may be nil.
	Accepts func(model.Params) error
	// Shape completes a shape that holds the fields of backend.ShapeOf, and Problems.
	Shape func(Settings, backend.Shape) backend.Shape
	// HostBytes bounds the memory that a Runner needs for one problem, with one checkpoint.
	// The backend's memory and the caller's own Problem are not included.
	HostBytes func(s Settings, k, n int) uint64
	// Start begins the work, or continues it for each problem that has a State.
	Start func(context.Context, Job) (Runner, error)
	// Judge returns a new judge for the results of one point.
	Judge func(*Totals) Judge
	// Theory picks the RS solution that the algorithm should reach at large N. It is nil if there is none.
	Theory func(theory.Solutions) theory.Solution
	// Predict gives the values at large N of an algorithm without such a solution. It may be nil.
	Predict func(model.Params) map[Quantity]float64
}

// Columns returns the algorithm's quantities.
func (a *Algorithm) Columns() []Quantity { return a.Quantities }

// Uses tells whether a setting means anything to the algorithm.
func (a *Algorithm) Uses(row Setting) bool { return row.Shared || slices.Contains(a.Flags, row.Flag) }

// Runner advances the problems of one batch. One goroutine uses it at a time. After an error,
// cancellation included, it is of no further use: to stop and save, let a Step finish first.
type Runner interface {
	// Step advances by the given number of sweeps, but at least one, or to the end.
	Step(ctx context.Context, sweeps int) error
	// Done tells whether the results are ready.
	Done() bool
	// Share returns how much of the work is done, from 0 to 1. It may be a guess, which can fall.
	Share() float64
	// Sweeps returns the sweeps that problem i has done.
	Sweeps(i int) int
	// States returns the Problem.State from which each problem continues.
	States(ctx context.Context) ([][]byte, error)
	// Outcome returns the result and the means of problem i, once the runner is done.
	// Several goroutines may call it at once.
	Outcome(i int) (Result, *Posterior)
}

// Finished is the Runner of an algorithm that does all its work in Start. It is that algorithm's Outcome.
type Finished func(i int) (Result, *Posterior)

func (Finished) Step(context.Context, int) error          { return nil }
func (Finished) Done() bool                               { return true }
func (Finished) Share() float64                           { return 1 }
func (Finished) Sweeps(int) int                           { return 0 }
func (Finished) States(context.Context) ([][]byte, error) { return nil, nil }
func (f Finished) Outcome(i int) (Result, *Posterior)     { return f(i) }

// Job is a batch whose problems are loaded.
type Job struct {
	Batch       backend.Batch
	Shape       backend.Shape
	Settings    Settings
	Problems    []Problem
	Observables []*Observable
}

// Subject returns problem i with the job's settings.
func (j Job) Subject(i int) *Subject {
	return &Subject{Problem: j.Problems[i], Settings: j.Settings, Shape: j.Shape}
}

// AMP runs message passing on every problem.
func (j Job) AMP(ctx context.Context) ([]backend.Marginals, error) {
	assumed := make([]backend.Hypothesis, len(j.Problems))
	for i, p := range j.Problems {
		assumed[i] = p.Assumed
	}
	return j.Batch.AMP(ctx, assumed, j.Settings.AMPIterations)
}

// Measure carries out the observables that need no chains, on problem i.
func (j Job) Measure(i int, posterior *Posterior, out Result) {
	for _, o := range j.Observables {
		if !o.Chains {
			if measure := o.Watch(j.Subject(i)).Measure; measure != nil {
				measure(posterior, out)
			}
		}
	}
}

// Each does the host's work on some problems of a batch with so many codes. A CPU batch has one
// code, and the other cores have batches of their own. A GPU batch has many, and the device waits
// for this work, so it is shared among the cores.
func Each(codes, problems int, do func(i int)) {
	workers := min(codes, problems, runtime.GOMAXPROCS(0))
	share := func(worker int) {
		for i := worker * problems / workers; i < (worker+1)*problems/workers; i++ {
			do(i)
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		others.Go(func() { share(worker) })
	}
	if workers > 0 {
		share(0)
	}
	others.Wait()
}
