package sim

import (
	"context"
	"errors"
	"iter"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
)

// Result is the summary of a run.
type Result struct {
	Status
	Rows   []Row  // one for each of Study.Points
	Timing Timing // zero unless it comes from Run

	Scaling []Scaling // the limits for infinite N, wherever the study has three sizes or more

	ledger *ledger
}

// Load summarises what a run folder holds, finished or not. It changes nothing, so the run may be going on.
func Load(ctx context.Context, dir string) (*Result, error) {
	l, err := readLedger(ctx, dir)
	if err != nil {
		return nil, err
	}
	return l.summarise(ctx)
}

// publish summarises a run and writes its tables.
func (l *ledger) publish(ctx context.Context) (*Result, error) {
	result, err := l.summarise(ctx)
	if err != nil || l.dir == "" {
		return result, err
	}
	return result, result.WriteTables(ctx)
}

// accumulate takes the realizations in order, which makes the sums the same however they were computed.
func (l *ledger) accumulate(ctx context.Context) ([]*infer.Accumulator, error) {
	sums := make([]*infer.Accumulator, len(l.entries))
	for row, entry := range l.entries {
		sums[row] = infer.NewAccumulator(core.PointOf(l.study.Points[row], l.settingsOf(entry)))
	}
	return sums, l.each(ctx, func(_, row int, r core.Result) error { return sums[row].Add(r) })
}

func (l *ledger) summarise(ctx context.Context) (*Result, error) {
	points := l.study.Points
	sums, err := l.accumulate(ctx)
	if err != nil {
		return nil, err
	}
	result := &Result{Status: l.status(), Rows: make([]Row, len(points)), ledger: l}
	algorithm := infer.AlgorithmOf(l.manifest.Settings)
	var rows errgroup.Group
	rows.SetLimit(machine.Threads())
	for i, p := range points {
		rows.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			row := newRow(p, algorithm, sums[i].Summary())
			row.Length, row.Partial = l.lengths[l.entries[i]], row.Realizations < l.study.Realizations
			if l.reached != nil && l.manifest.Shard.Whole() && l.reached[i] {
				row.Partial, row.ReachedTarget = false, true
			}
			result.Rows[i] = row
			return nil
		})
	}
	if err := rows.Wait(); err != nil {
		return nil, err
	}
	if result.Scaling, err = scalings(ctx, result.Rows, algorithm); err != nil {
		return nil, err
	}
	return result, nil
}

// Sample is what one realization of one point gave.
type Sample struct {
	Realization             int
	Point                   int                  // an index into Result.Rows
	Values                  map[Quantity]float64 // a quantity that was not measured is absent
	Overlaps, ImageOverlaps []Bin                // P(q) and P(Q)
}

// Samples yields the values behind the rows, by realization and then by point. It reads them from
// the run's folder as it goes, and ends after an error.
func (r *Result) Samples() iter.Seq2[Sample, error] {
	return func(yield func(Sample, error) bool) {
		enough := errors.New("enough")
		err := r.ledger.each(context.Background(), func(realization, row int, result core.Result) error {
			p := r.ledger.study.Points[row]
			var overlaps observe.Overlaps
			if err := overlaps.Add(result); err != nil {
				return err
			}
			s := Sample{
				Realization: realization, Point: row, Values: map[Quantity]float64{},
				Overlaps: binsOf(overlaps.Distribution(0, p.K())), ImageOverlaps: binsOf(overlaps.Distribution(1, p.N)),
			}
			for q, value := range result.Values {
				s.Values[Quantity(q)] = value
			}
			if !yield(s, nil) {
				return enough
			}
			return nil
		})
		if err != nil && !errors.Is(err, enough) {
			yield(Sample{}, err)
		}
	}
}
