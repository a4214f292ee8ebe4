package infer

import (
	"cmp"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/infer/anneal"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/infer/observe"
	"github.com/spinmark/spinmark/internal/infer/rare"
	"github.com/spinmark/spinmark/model"
)

// NothingFinished is the cause of the verdict on a point without results.
const NothingFinished core.Cause = "no realization has finished"

// Stat describes a quantity over the realizations that have it.
type Stat struct {
	Count   int
	Mean    float64
	SD, Err float64 // Err is the standard error of Mean; both mean nothing unless Count > 1
}

func statOf(m diagnose.Moments) Stat {
	return Stat{Count: m.Count(), Mean: m.Mean(), SD: m.SD(), Err: m.Err()}
}

// Summary describes one point.
type Summary struct {
	core.Finding
	Realizations int
	Stats        map[core.Quantity]Stat // with the adjusted means, if there are enough realizations for them

	// These are by side.
	Overlaps [2][]observe.Bin // P(q) and P(Q), averaged over realizations; empty with one replica
	Bounds   [2]float64       // 95% upper bounds on the error rates, or 0 where there is none

	// These hold where Stats has FrameErrorRate.
	FrameBound float64 // its 95% upper bound
	BitErrors  float64 // the wrong message bits of all realizations
}

// Adjustable lists the quantities that also get a mean with control variates.
var Adjustable = [diagnose.Targets]core.Quantity{core.M, core.ImageM, core.BERMessage, core.BERImage}

// adjustable returns those quantities for a method. Annealing has its two bounds in their place.
func adjustable(method core.Method) []core.Quantity {
	if method == anneal.Algorithm.Method {
		return []core.Quantity{anneal.Forward, anneal.Reverse}
	}
	return Adjustable[:]
}

// Adjusted returns the name of that mean.
func Adjusted(q core.Quantity) core.Quantity { return q + "_adjusted" }

// Accumulator combines the results of one point, in constant memory. The same results in the
// same order give the same bits.
type Accumulator struct {
	totals   *core.Totals
	judge    core.Judge
	overlaps observe.Overlaps
	frames   frames
	controls *diagnose.ControlVariates // nil until a result has its disorder
}

// NewAccumulator returns an empty accumulator.
func NewAccumulator(p core.Point) *Accumulator {
	p.Settings = Normal(p.Settings)
	totals, algorithm := core.NewTotals(p), AlgorithmOf(p.Settings)
	if p.RareErrors {
		foresee := func(rate, least float64) float64 { return tailDownTo(p, least).above(rate) }
		return &Accumulator{totals: totals, judge: rare.NewJudge(totals, algorithm, foresee)}
	}
	return &Accumulator{totals: totals, judge: algorithm.Judge(totals)}
}

// Add takes the result of one more realization. It fails only if a part of that is damaged.
func (a *Accumulator) Add(r core.Result) error {
	a.totals.Add(r)
	a.judge.Add(r)
	if !a.totals.RareErrors {
		a.frames.add(r, a.totals.K)
	}
	return cmp.Or(a.overlaps.Add(r), a.addControls(r))
}

func (a *Accumulator) addControls(r core.Result) error {
	var disorder core.Disorder
	if found, err := r.Parts.Read(observe.Disorder.Name, disorder.Code); !found || err != nil || a.totals.Model == nil {
		return err
	}
	var x [diagnose.Controls]float64
	var y [diagnose.Targets]float64
	for i, value := range disorder {
		x[i] = float64(value)
	}
	if a.totals.Model.Prior != model.CurieWeiss {
		x[0] = 0 // the mean of |Σf| is not known
	}
	for i, q := range adjustable(a.totals.Method) {
		y[i] = r.Values[q]
	}
	if a.controls == nil {
		a.controls = new(diagnose.ControlVariates)
	}
	a.controls.Add(x, y)
	return nil
}

func (a *Accumulator) adjust(stats map[core.Quantity]Stat) {
	p, n := a.totals.Model, a.totals.Count
	if a.controls == nil || a.controls.Count() < max(n, diagnose.FewestToAdjust) {
		return
	}
	var expected [diagnose.Controls]float64
	if p.Prior == model.CurieWeiss {
		expected[0] = core.MeanMagnetisation(p.N, p.TrueCoupling)
	}
	for i, q := range adjustable(a.totals.Method) {
		if a.totals.Of(q).Count() < n {
			continue
		}
		mean, err := a.controls.Adjusted(i, expected)
		stats[Adjusted(q)] = Stat{Count: n, Mean: mean, SD: err * math.Sqrt(float64(n)), Err: err}
	}
}

// Summary describes the results so far. More may be added afterwards.
func (a *Accumulator) Summary() Summary {
	t := a.totals
	s := Summary{Finding: *core.Found(core.Unchecked, NothingFinished), Realizations: t.Count, Stats: map[core.Quantity]Stat{}}
	if t.Count == 0 {
		return s
	}
	s.Finding = a.judge.Judge()
	if s.Verdict == core.OK && t.Model != nil && !t.RareErrors && t.Of(core.BERMessage).Count() > 0 {
		if few := TailOf(t.Point).check(t.Of(core.BERMessage)); few != nil {
			s.Finding = *few
		}
	}
	for _, q := range Quantities() {
		// Results of an earlier release lack what came later. A mean of the others would pass for that of the row.
		if m := t.Of(q); m.Count() == t.Count || m.Count() > 0 && slices.Contains(core.NeedMovement, q) {
			s.Stats[q] = statOf(m)
		}
	}
	a.adjust(s.Stats)
	a.frames.describe(&s)
	for side := range core.QuantitiesOf {
		s.Overlaps[side] = a.overlaps.Distribution(side, t.Sites(side))
		s.Bounds[side] = a.bound(side, s.Verdict)
	}
	return s
}

// bound returns the 95% upper bound on the error rate of a side, or 0 if there is none.
func (a *Accumulator) bound(side int, verdict core.Verdict) float64 {
	t, q := a.totals, core.QuantitiesOf[side]
	rates := t.Of(q.BER)
	switch {
	case rates.Count() == 0:
		return 0
	case t.RareErrors && verdict != core.OK:
		return 0 // the weights that the sample lacks can be larger by any factor
	case t.RareErrors:
		return diagnose.WeightedBound(rates, t.MostErrors[side])
	}
	// A correction can overshoot. In a run whose draws suffice, that is by far less than a quarter of it.
	return min(1, diagnose.UpperBound(rates, t.MostErrors[side], t.Sites(side))+float64(math.Abs(t.Mean(q.Correction))/4))
}
