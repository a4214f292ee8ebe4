package sim

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// Result is the summary of a run.
type Result struct {
	Status
	Rows   []Row  // one for each of Study.Points
	Timing Timing // zero unless it comes from Run

	ledger *ledger
}

// Row is one point of a result.
type Row struct {
	model.Params
	Realizations int                   // that have finished
	Estimates    map[Quantity]Estimate // a quantity that the run did not measure is absent
	Verdict      Verdict
	Advice       string // what was seen and what to do; it may be empty

	// Overlaps and ImageOverlaps are P(q) and P(Q), averaged over realizations. They need two replicas.
	Overlaps, ImageOverlaps []Bin

	// Theory is the RS solution to compare with: the dominant one, or under MethodAMP the one that
	// message passing reaches. It is nil under the lattice prior, which has no theory, and where
	// TheoryErr says why there is none.
	Theory    *theory.Solution
	TheoryErr error
}

// RS returns the theory's value of an observable, and false if there is none.
func (r Row) RS(q Quantity) (float64, bool) {
	s := r.Theory
	if s == nil {
		return 0, false
	}
	value, known := map[Quantity]float64{
		Overlap: s.Overlap, SelfOverlap: s.SelfOverlap, Magnetization: s.Magnetization, ImageOverlap: s.ImageOverlap,
		ImageSelfOverlap: s.ImageSelfOverlap, MessageBER: s.MessageBER, ImageBER: s.ImageBER,
	}[q]
	if q == Susceptibility {
		value, known = s.Susceptibility()
	}
	return portable(value), known
}

// portable rounds to 10 significant digits, since the last bits of the theory differ between machines.
func portable(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 9, 64), 64)
	return rounded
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

func newRow(p model.Params, method Method, s mcmc.Summary) Row {
	row := Row{
		Params: p, Realizations: s.Realizations, Estimates: map[Quantity]Estimate{}, Verdict: Verdict(s.Verdict), Advice: s.Advice,
		Overlaps: binsOf(s.Overlaps), ImageOverlaps: binsOf(s.ImageOverlaps),
	}
	for _, q := range measured {
		if stat := s.Stat(q); stat.Count > 0 {
			row.Estimates[Quantity(q.String())] = Estimate{Count: stat.Count, Mean: stat.Mean, SD: stat.SD, Err: stat.Err}
		}
	}
	if p.Prior != model.CurieWeiss {
		return row
	}
	solutions, err := theory.Solve(theory.Params{
		Load: p.Load, EbN0: p.EbN0, TrueCoupling: p.TrueCoupling, Coupling: p.Coupling, NoiseRatio: p.NoiseRatio, Informed: p.Informed,
	})
	switch {
	case err != nil:
		row.TheoryErr = err
	case method == MethodAMP:
		row.Theory = new(solutions.AMP())
	default:
		row.Theory = new(solutions.Dominant())
	}
	return row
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
