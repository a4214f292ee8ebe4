package sim

import (
	"cmp"
	"context"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

// Scaling is the fit of a quantity to Infinite + Slope/N, over rows that differ in N alone.
type Scaling struct {
	model.Params          // N is 0
	Quantity     Quantity // Overlap, ImageOverlap, MessageBER or ImageBER
	Sizes        []Size   // three or more, by rising N
	Verdict      ScalingVerdict

	// Fitted is the end of Sizes that the fit takes. The smallest are left out for as long as they
	// spoil it, down to the last three.
	Fitted []Size
	Chi2   float64 // with len(Fitted) − 2 degrees of freedom; 0 if the sizes could not be fitted

	// These are 0 unless Verdict is ScalingOK.
	Infinite, InfiniteErr float64
	Slope, SlopeErr       float64
}

// Size is what one row gives to a Scaling.
type Size struct {
	*Row
	Estimate // the adjusted one, where the row has that
}

// RS returns the value that theory gives for Infinite, and false if there is none.
func (s Scaling) RS() (float64, bool) { return s.Sizes[0].RS(s.Quantity) }

// scalings fits every quantity that is measured at enough sizes.
func scalings(ctx context.Context, rows []Row, algorithm *core.Algorithm) ([]Scaling, error) {
	groups := groupBySize(rows)
	found := make([][]Scaling, len(groups))
	var fits errgroup.Group
	fits.SetLimit(machine.Threads())
	for i, group := range groups {
		fits.Go(func() error {
			if ctx.Err() == nil {
				found[i] = scalingsOf(group, algorithm)
			}
			return ctx.Err()
		})
	}
	err := fits.Wait()
	return slices.Concat(found...), err
}

// groupBySize gathers the rows that differ in N alone, each group by rising N.
func groupBySize(rows []Row) (groups [][]*Row) {
	places := map[model.Params]int{}
	for i := range rows {
		key := withoutSize(rows[i].Params)
		if _, seen := places[key]; !seen {
			places[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], &rows[i])
	}
	for _, group := range groups {
		slices.SortFunc(group, func(a, b *Row) int { return cmp.Compare(a.N, b.N) })
	}
	return groups
}

func withoutSize(p model.Params) model.Params {
	p.N = 0
	return p
}

func scalingsOf(group []*Row, algorithm *core.Algorithm) (found []Scaling) {
	quantities := []Quantity{Overlap, ImageOverlap, MessageBER, ImageBER}
	if group[0].Informed {
		quantities = []Quantity{Overlap, MessageBER}
	}
	for _, q := range quantities {
		if sizes := sizesOf(group, q); len(sizes) >= diagnose.FewestSizes {
			s := Scaling{Params: withoutSize(group[0].Params), Quantity: q, Sizes: sizes}
			found = append(found, s.extrapolate(algorithm))
		}
	}
	return found
}

func sizesOf(group []*Row, q Quantity) (sizes []Size) {
	adjusted := Quantity(infer.Adjusted(core.Quantity(q)))
	for _, row := range group {
		if best := cmp.Or(row.Estimates[adjusted], row.Estimates[q]); best.Count > 0 {
			sizes = append(sizes, Size{row, best})
		}
	}
	return sizes
}

func (r *Result) writeScaling(_ context.Context, w io.Writer) error {
	const sizeColumns = 2 // n and k
	out := table.NewCSVWriter(w, slices.Concat(pointColumns[sizeColumns:], []string{
		"quantity", "infinite", "infinite_err", "slope", "slope_err", "chi2", "sizes", "rs", "smallest_n", "verdict",
	})...)
	for _, s := range r.Scaling {
		cells := append(pointCells(s.Params)[sizeColumns:], string(s.Quantity))
		for _, value := range []float64{s.Infinite, s.InfiniteErr, s.Slope, s.SlopeErr} {
			cells = append(cells, cellIf(value, s.Verdict == ScalingOK))
		}
		cells = append(cells, cellIf(s.Chi2, s.Chi2 > 0), len(s.Fitted), cellIf(s.RS()), s.Fitted[0].N, string(s.Verdict))
		if err := out.Add(cells...); err != nil {
			return err
		}
	}
	return out.Flush()
}

func cellIf(value float64, known bool) any {
	if !known {
		return nil
	}
	return value
}
