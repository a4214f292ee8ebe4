package mcmc

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

// Point says what the results of an Accumulator have in common.
type Point struct {
	Settings Settings
	K, N     int
	Matched  bool // the data are known to come from the model that the decoder assumes
	Study    bool // its results lie in a run folder, so that advice can be a command

	drawnFrom *model.Params
}

// PointOf returns the Point of a study.
func PointOf(p model.Params, s Settings) Point {
	return Point{Settings: s, K: p.K(), N: p.N, Matched: Matched(p), Study: true, drawnFrom: &p}
}

func (p Point) sites(side int) int { return [2]int{p.K, p.N}[side] }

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

	// MessageBound and ImageBound are 95% upper bounds on the error rates, or 0 without the truth.
	MessageBound, ImageBound float64
	// Adjusted holds the means of Adjustable with control variates. It is empty with few realizations.
	Adjusted [len(Adjustable)]Stat

	stats [quantityCount]Stat
}

// Adjustable lists the quantities of Summary.Adjusted.
var Adjustable = [diagnose.Targets]Quantity{M, ImageM, BERMessage, BERImage}

// Stat returns the statistics of a quantity.
func (s *Summary) Stat(q Quantity) Stat { return s.stats[q] }

// Accumulator combines the results of one point, in constant memory. The same results in the
// same order give the same bits.
type Accumulator struct {
	point                   Point
	realizations            int
	moments                 [quantityCount]diagnose.Moments
	overlaps, imageOverlaps [Bins]uint64
	profiles                [2]Profile
	evidence                evidence
	mostErrors              [2]float64                // the highest error rate of one realization
	controls                *diagnose.ControlVariates // nil until a result has its Disorder
	version1                bool                      // some result is of that version, so nothing that version 2 added is known for all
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
	a.version1 = a.version1 || r.version1
	for side, q := range quantitiesOf {
		a.profiles[side].merge(&r.profiles[side])
		a.mostErrors[side] = max(a.mostErrors[side], r.values[q.ber])
	}
	if r.Disorder == nil {
		return
	}
	var x [diagnose.Controls]float64
	var y [diagnose.Targets]float64
	for i, value := range r.Disorder {
		x[i] = float64(value)
	}
	if p := a.point.drawnFrom; p != nil && p.Prior != model.CurieWeiss {
		x[0] = 0 // the mean of |Σf| is not known
	}
	for i, q := range Adjustable {
		y[i] = r.values[q]
	}
	if a.controls == nil {
		a.controls = new(diagnose.ControlVariates)
	}
	a.controls.Add(x, y)
}

// Stat returns the statistics of a quantity so far.
func (a *Accumulator) Stat(q Quantity) Stat {
	if a.version1 && q >= firstNewQuantity {
		return Stat{}
	}
	m := a.moments[q]
	return Stat{Count: m.Count(), Mean: m.Mean(), SD: m.SD(), Err: m.Err()}
}

// bound returns the upper bound on the error rate of a side.
func (a *Accumulator) bound(side int) float64 {
	rates := a.moments[quantitiesOf[side].ber]
	if rates.Count() == 0 {
		return 0
	}
	return diagnose.UpperBound(rates, a.mostErrors[side], a.point.sites(side))
}

func (a *Accumulator) adjusted() (stats [len(Adjustable)]Stat) {
	p, n := a.point.drawnFrom, a.realizations
	if p == nil || a.controls == nil || a.controls.Count() < max(n, diagnose.FewestToAdjust) {
		return stats
	}
	var expected [diagnose.Controls]float64
	if p.Prior == model.CurieWeiss {
		expected[0] = meanMagnetisation(p.N, p.TrueCoupling)
	}
	for i := range stats {
		mean, err := a.controls.Adjusted(i, expected)
		stats[i] = Stat{Count: n, Mean: mean, SD: err * math.Sqrt(float64(n)), Err: err}
	}
	return stats
}

// Summary describes the results so far. More may be added afterwards.
func (a *Accumulator) Summary() Summary {
	s := Summary{
		Realizations:  a.realizations,
		Overlaps:      a.profiles[0].distribution(a.point.K),
		ImageOverlaps: a.profiles[1].distribution(a.point.N),
		MessageBound:  a.bound(0),
		ImageBound:    a.bound(1),
		Adjusted:      a.adjusted(),
	}
	if a.version1 {
		s.Overlaps, s.ImageOverlaps = distribution(&a.overlaps, a.point.K), distribution(&a.imageOverlaps, a.point.N)
	}
	for q := range quantityCount {
		s.stats[q] = a.Stat(q)
	}
	s.Verdict, s.Advice = a.judge()
	return s
}
