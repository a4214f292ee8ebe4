package sim

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/infer/observe"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// DynamicsRow is a row of dynamics.csv: the mean over all realizations of a point, after some steps.
// A realization that has ended, because AMP converged or an automatic length was reached, keeps its last value.
type DynamicsRow struct {
	Point   int    // an index into Result.Rows
	Start   string // "amp", "planted" or "random" for chains, and "zero" under MethodAMP, whose means begin at 0
	Step    int    // the iterations of AMP or the sweeps that are done, burn-in included
	Running int    // the realizations that had not ended before this step

	// These are m and R of AMP's marginals, or of the states of the replicas at the assumed noise.
	Overlap, ImageOverlap Estimate

	// Theory is AMP's state evolution, or for MCMC the RS values in equilibrium. It is nil if there is none.
	Theory *theory.Iteration
}

// Dynamics returns the way to the answer: by point, then by start, and then by step, from step 1.
// It reads the rows from the run's folder. There are none without Study.Dynamics.
func (r *Result) Dynamics(ctx context.Context) ([]DynamicsRow, error) {
	if !r.Study.Dynamics {
		return nil, nil
	}
	settings := infer.Normal(r.Study.settings())
	means := make([]*observe.MeanPath, len(r.Rows))
	for point := range means {
		means[point] = observe.NewMeanPath(settings)
	}
	err := r.ledger.each(ctx, func(realization, point int, result core.Result) error {
		if err := means[point].Add(result); err != nil {
			return fmt.Errorf("%s, realization %d: %w", r.Dir, realization, err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var rows []DynamicsRow
	for point, mean := range means {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		expected := r.expectedPath(r.Rows[point], mean.Steps)
		for start, name := range observe.Starts(settings) {
			for i, sides := range mean.ByStart[start] {
				rows = append(rows, DynamicsRow{
					Point:        point,
					Start:        name,
					Step:         mean.Steps[i],
					Running:      mean.Running[i],
					Overlap:      estimateOfMoments(sides[0]),
					ImageOverlap: estimateOfMoments(sides[1]),
					Theory:       expected[i],
				})
			}
		}
	}
	return rows, nil
}

func estimateOfMoments(m diagnose.Moments) Estimate {
	return Estimate{Count: m.Count(), Mean: m.Mean(), SD: m.SD(), Err: m.Err()}
}

// expectedPath returns DynamicsRow.Theory for each of some ascending steps.
func (r *Result) expectedPath(row Row, steps []int) []*theory.Iteration {
	expected := make([]*theory.Iteration, len(steps))
	switch {
	case r.Study.Method == MethodAMP && row.Prior == model.CurieWeiss:
		for i, state := range evolveTo(row.Params, steps) {
			expected[i] = portableIteration(state.Overlap, state.ImageOverlap)
		}
	case row.Theory != nil:
		for i := range expected {
			expected[i] = portableIteration(row.Theory.Overlap, row.Theory.ImageOverlap)
		}
	}
	return expected
}

// evolveTo returns the state evolution after each of some ascending steps, or nil beyond the theory's range.
func evolveTo(p model.Params, steps []int) (states []theory.Iteration) {
	evolution, err := theory.Evolve(theory.ParamsOf(p))
	if err != nil { // Row.TheoryErr has it too
		return nil
	}
	step := 0
	for state := range evolution {
		if len(states) == len(steps) {
			break
		}
		step++
		if step == steps[len(states)] {
			states = append(states, state)
		}
	}
	return states
}

func portableIteration(m, imageM float64) *theory.Iteration {
	return &theory.Iteration{Overlap: portable(m), ImageOverlap: portable(imageM)}
}

var dynamicsColumns = []string{
	"step", "m", "m_err", "image_m", "image_m_err", "m_rs", "image_m_rs", "start", "realizations", "running",
}

func (r *Result) writeDynamics(ctx context.Context, w io.Writer) error {
	rows, err := r.Dynamics(ctx)
	if err != nil {
		return err
	}
	out := table.NewCSVWriter(w, slices.Concat(pointColumns, dynamicsColumns)...)
	for _, row := range rows {
		if err := out.Add(append(pointCells(r.Rows[row.Point].Params), row.cells()...)...); err != nil {
			return err
		}
	}
	return out.Flush()
}

// cells returns those of dynamicsColumns.
func (d DynamicsRow) cells() []any {
	var mErr, imageErr, mRS, imageRS any
	if d.Overlap.Count > 1 {
		mErr, imageErr = d.Overlap.Err, d.ImageOverlap.Err
	}
	if d.Theory != nil {
		mRS, imageRS = d.Theory.Overlap, d.Theory.ImageOverlap
	}
	return []any{
		d.Step, d.Overlap.Mean, mErr, d.ImageOverlap.Mean, imageErr, mRS, imageRS, d.Start, d.Overlap.Count, d.Running,
	}
}
