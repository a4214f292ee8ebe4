package sim

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
)

// Result is the summary of a run.
type Result struct {
	Status
	Rows   []Row  // one for each of Study.Points
	Timing Timing // zero unless it comes from Run

	ledger *ledger
}

// Load summarises what a run folder holds, finished or not. It changes nothing, so the run may be going on.
func Load(ctx context.Context, dir string) (*Result, error) {
	l, err := readLedger(dir)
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

// summarise takes the realizations in order, which makes the sums the same however they were computed.
func (l *ledger) summarise(ctx context.Context) (*Result, error) {
	points := l.study.Points
	sums := make([]*mcmc.Accumulator, len(points))
	for i, p := range points {
		sums[i] = mcmc.NewAccumulator(mcmc.Point{Settings: l.study.settings(), K: p.K(), N: p.N, Matched: mcmc.Matched(p)})
	}
	if err := l.each(ctx, func(key store.Key, r *mcmc.Result) error { sums[key.Point].Add(r); return nil }); err != nil {
		return nil, err
	}
	result := &Result{Status: l.status(), Rows: make([]Row, len(points)), ledger: l}
	var rows errgroup.Group
	rows.SetLimit(machine.Threads())
	for i, p := range points {
		rows.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			result.Rows[i] = newRow(p, l.study.Method, sums[i].Summary())
			return nil
		})
	}
	if err := rows.Wait(); err != nil {
		return nil, err
	}
	return result, nil
}

// each visits the results by realization, then by point. The result is valid during the call alone.
func (l *ledger) each(ctx context.Context, visit func(store.Key, *mcmc.Result) error) error {
	var result mcmc.Result
	return l.records.Each(func(r store.Record) error {
		if err := ctx.Err(); err != nil || !l.covers(r.Key) {
			return err
		}
		if err := result.UnmarshalBinary(r.Payload); err != nil {
			return fmt.Errorf("%s, realization %d: %w", l.dir, r.Realization, err)
		}
		return visit(r.Key, &result)
	})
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
		err := r.ledger.each(context.Background(), func(key store.Key, result *mcmc.Result) error {
			p := r.ledger.study.Points[key.Point]
			s := Sample{
				Realization: int(key.Realization), Point: int(key.Point), Values: map[Quantity]float64{},
				Overlaps: binsOf(result.Overlaps.Distribution(p.K())), ImageOverlaps: binsOf(result.ImageOverlaps.Distribution(p.N)),
			}
			for _, q := range measured {
				if value, ok := result.Get(q); ok {
					s.Values[Quantity(q.String())] = value
				}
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
