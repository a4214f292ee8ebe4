// Package survey solves the theory over a grid of parameters, and makes the tables and pages of
// spinmark theory and spinmark phase.
package survey

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/theory"
)

// Meter shows the progress of one stage.
type Meter interface {
	Update(done, total float64)
	Finish()
}

// Survey solves in parallel and keeps count of failures, so that one does not cost the rest.
type Survey struct {
	Grid
	Threads int
	Onsets  bool // also seek 1RSB where RS is AT-stable
	Meter   func(label string) Meter
	Note    func(line string) // is told of failures and findings

	failures int
}

// solveEach returns what solve gives for each input, even along with an error. Only an interruption stops it.
func solveEach[In, Out any](ctx context.Context, s *Survey, label string, inputs []In, solve func(In) (Out, error)) ([]Out, error) {
	const mostNamed = 10
	meter := s.Meter(label)
	results, failures := make([]Out, len(inputs)), make([]error, len(inputs))
	var (
		group errgroup.Group
		done  atomic.Int64
	)
	group.SetLimit(s.Threads)
	for i := 0; i < len(inputs) && ctx.Err() == nil; i++ {
		group.Go(func() error {
			results[i], failures[i] = solve(inputs[i])
			meter.Update(float64(done.Add(1)), float64(len(inputs)))
			return nil
		})
	}
	err := errors.Join(group.Wait(), ctx.Err())
	meter.Finish()
	if err != nil {
		return nil, err
	}
	for _, failure := range failures {
		if failure == nil {
			continue
		}
		s.failures++
		if s.failures <= mostNamed {
			s.Note(fmt.Sprintf("warning: %v", failure))
		}
	}
	return results, nil
}

// Outcome is the survey's error, once all that could be solved has been written.
func (s *Survey) Outcome() error {
	if s.failures > 0 {
		return fmt.Errorf("%d of the solves failed, and their results are left out", s.failures)
	}
	return nil
}

// scan follows every line. One that fails is left empty.
func (s *Survey) scan(ctx context.Context, span theory.Range, keepCurves bool) ([]theory.Line, error) {
	return solveEach(ctx, s, "following branches", s.lines, func(p theory.Params) (theory.Line, error) {
		line, err := theory.Scan(ctx, p, span.From, span.To)
		if err == nil && s.Onsets {
			line, err = line.WithOnsets(ctx)
		}
		if !keepCurves {
			line.Curves = nil
		}
		return line, err
	})
}
