package core

import (
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

// Point says what the results of one row have in common.
type Point struct {
	Settings
	K, N  int
	Model *model.Params // from which the instances were drawn; nil for a user's data
}

// PointOf returns the Point of a study.
func PointOf(p model.Params, s Settings) Point {
	return Point{Settings: s, K: p.K(), N: p.N, Model: &p}
}

// Sites returns the number of spins on a side.
func (p Point) Sites(side int) int { return [2]int{p.K, p.N}[side] }

// Matched tells whether the decoder is known to assume the true model, so that the Nishimori identities hold.
// The instances of RareErrors are not those of the model.
func (p Point) Matched() bool {
	m := p.Model
	return m != nil && !p.RareErrors && m.NoiseRatio == 1 && (m.Informed || m.Coupling == m.TrueCoupling)
}

// Totals follows every quantity over the realizations of a point, in constant memory.
type Totals struct {
	Point
	Count      int        // of realizations
	MostErrors [2]float64 // on each side, the highest error rate of one realization

	moments map[Quantity]*diagnose.Moments
}

// NewTotals returns the totals of no realization.
func NewTotals(p Point) *Totals { return &Totals{Point: p, moments: map[Quantity]*diagnose.Moments{}} }

// Add takes one more realization.
func (t *Totals) Add(r Result) {
	t.Count++
	for q, value := range r.Values {
		m := t.moments[q]
		if m == nil {
			m = new(diagnose.Moments)
			t.moments[q] = m
		}
		m.Add(value)
	}
	for side, q := range QuantitiesOf {
		t.MostErrors[side] = max(t.MostErrors[side], r.Values[q.BER])
	}
}

// Of returns the moments of a quantity over the realizations that have it.
func (t *Totals) Of(q Quantity) diagnose.Moments {
	if m := t.moments[q]; m != nil {
		return *m
	}
	return diagnose.Moments{}
}

// Mean returns the mean of a quantity, or 0 if no realization has it.
func (t *Totals) Mean(q Quantity) float64 { return t.Of(q).Mean() }
