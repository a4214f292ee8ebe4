package mcmc

import "github.com/spinmark/spinmark/internal/infer/diagnose"

// Point says what the results of an Accumulator have in common.
type Point struct {
	Settings Settings
	K, N     int
	Matched  bool // the data are known to come from the model that the decoder assumes
}

// Stat describes a quantity over the realizations that have it.
type Stat struct {
	Count   int // 0 if the quantity is absent
	Mean    float64
	SD, Err float64 // Err is the standard error of Mean; both mean nothing unless Count > 1
}

// Summary describes one point.
type Summary struct {
	Realizations  int
	Overlaps      []Bin // P(q), averaged over realizations; empty with one replica
	ImageOverlaps []Bin // P(Q)
	Verdict       Verdict
	Advice        string // what was seen and what to do; it may be empty

	stats [quantityCount]Stat
}

// Stat returns the statistics of a quantity.
func (s *Summary) Stat(q Quantity) Stat { return s.stats[q] }

// Accumulator combines the results of one point, in constant memory. The same results in the
// same order give the same bits.
type Accumulator struct {
	point                   Point
	realizations            int
	moments                 [quantityCount]diagnose.Moments
	overlaps, imageOverlaps [Bins]uint64
	evidence                evidence
}

// NewAccumulator returns an empty accumulator.
func NewAccumulator(p Point) *Accumulator {
	p.Settings = p.Settings.Normal()
	return &Accumulator{point: p}
}

// Add takes the result of one more realization.
func (a *Accumulator) Add(r *Result) {
	a.realizations++
	for q := range quantityCount {
		if value, ok := r.Get(q); ok {
			a.moments[q].Add(value)
		}
	}
	r.Overlaps.addTo(&a.overlaps)
	r.ImageOverlaps.addTo(&a.imageOverlaps)
	a.evidence.add(a.point, r)
}

// Summary describes the results so far. More may be added afterwards.
func (a *Accumulator) Summary() Summary {
	s := Summary{
		Realizations: a.realizations,
		Overlaps:     distribution(&a.overlaps, a.point.K), ImageOverlaps: distribution(&a.imageOverlaps, a.point.N),
	}
	for q, m := range a.moments {
		s.stats[q] = Stat{Count: m.Count(), Mean: m.Mean(), SD: m.SD(), Err: m.Err()}
	}
	s.Verdict, s.Advice = a.judge()
	return s
}
