package mcmc

import (
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// tally is what the measured sweeps of one problem have shown. Its size has a bound that does
// not depend on their number.
type tally struct {
	sums  []backend.Sums // of each replica; nil before the first measured sweep
	flips backend.Flips

	// The two observables whose mixing is diagnosed, time by time and then replica by replica.
	logPosterior, alignment []float32

	residual      float64 // Σ |y − g − ξᵀx/√K|² over those records
	contrast      int64   // Σ ((x¹ − x²)·(x³ − x⁴))², for the susceptibility
	overlaps      [Bins]uint32
	imageOverlaps [Bins]uint32

	halfErrors [2]int64     // twice the wrong bits and pixels, after half of the sweeps
	halfSums   backend.Sums // the sums at that time, kept only for a lone replica
}

func (y *tally) addFlips(flips []backend.Flips) {
	for _, f := range flips {
		y.flips.Message += f.Message
		y.flips.Image += f.Image
	}
}

// addSums keeps the slices of its first call.
func (y *tally) addSums(sums []backend.Sums) {
	if y.sums == nil {
		y.sums = slices.Clone(sums)
		return
	}
	for replica, s := range sums {
		addTo(y.sums[replica].Message, s.Message)
		addTo(y.sums[replica].Image, s.Image)
	}
}

func addTo[T int32 | int64](total []T, values []int32) {
	total = total[:len(values)]
	for i, v := range values {
		total[i] += T(v)
	}
}

// addRecords goes time by time, so that the order of additions does not depend on the steps.
func (t *task) addRecords(records [][]backend.Record, overlaps [][]backend.Overlap) {
	y, k, n := &t.tally, t.shape.K, t.shape.N
	room := t.plan.records(t.plan.TotalSweeps())*len(records) - len(y.alignment)
	y.logPosterior, y.alignment = slices.Grow(y.logPosterior, room), slices.Grow(y.alignment, room)
	for time := range records[0] {
		for _, replica := range records {
			record := replica[time]
			residual := t.Observed.Residual(record, k)
			y.residual += residual
			logLikelihood := -residual / (2 * t.Assumed.NoiseStd * t.Assumed.NoiseStd)
			y.logPosterior = append(y.logPosterior, float32(t.logPrior(record)+logLikelihood))
			// Without the true message, the observation is the nearest thing to compare x with.
			alignment := float32(record.Message)
			if t.Message == nil {
				alignment = float32(record.SignalSpread)
			}
			y.alignment = append(y.alignment, alignment)
		}
		for _, pair := range overlaps {
			y.overlaps[binOf(int(pair[time].Message), k)]++
			y.imageOverlaps[binOf(int(pair[time].Image), n)]++
		}
		for _, quad := range t.plan.quads {
			both := func(i int) int64 { return int64(overlaps[quad[i]][time].Message + overlaps[quad[i+1]][time].Message) }
			a, b, c := both(0), both(2), both(4)
			y.contrast += (a-b)*(a-b) + (b-c)*(b-c) + (c-a)*(c-a)
		}
	}
}

func (t *task) logPrior(r backend.Record) float64 {
	switch {
	case t.shape.Informed:
		return 0
	case t.shape.Prior == model.Lattice:
		return float64(t.Assumed.Coupling * float64(r.Bonds))
	}
	return t.Assumed.Coupling * float64(r.Magnetisation) * float64(r.Magnetisation) / float64(2*t.shape.N)
}

// noteHalf runs when half of the sweeps are measured.
func (t *task) noteHalf() {
	y := &t.tally
	for i, s := range t.sides() {
		if s.truth != nil {
			_, y.halfErrors[i] = compare(pool(s.sums, 0, 1), s.truth)
		}
	}
	if len(y.sums) == 1 {
		y.halfSums = backend.Sums{Message: slices.Clone(y.sums[0].Message), Image: slices.Clone(y.sums[0].Image)}
	}
}
