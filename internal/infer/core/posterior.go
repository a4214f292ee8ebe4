package core

import (
	"github.com/spinmark/spinmark/backend"
)

// Posterior is an algorithm's estimate of the mean of every spin.
type Posterior struct {
	Sides [2]Side // the message and the image
	Unit  float64 // the value in Side.Pooled that stands for a mean of 1
}

// Side is the message or the image of a Posterior, with the quantities that describe it.
type Side struct {
	Sums   [][]int32 // of each replica; an algorithm without chains has one
	Pooled []int64   // of all replicas together
	Truth  []int8    // nil if it is not known

	SideQuantities
}

// NewPosterior pools the sums of some replicas. In one replica's sums, unit stands for a mean of 1.
func NewPosterior(p backend.Problem, replicas []backend.Sums, unit int) *Posterior {
	out := &Posterior{Unit: float64(len(replicas)) * float64(unit)}
	for i, truth := range [...][]int8{p.Message, p.Image} {
		side := Side{Truth: truth, SideQuantities: QuantitiesOf[i]}
		side.Pooled = make([]int64, len(SideOf(replicas[0], i)))
		for _, sums := range replicas {
			side.Sums = append(side.Sums, SideOf(sums, i))
			AddTo(side.Pooled, SideOf(sums, i))
		}
		out.Sides[i] = side
	}
	return out
}

// SideOf returns the sums of the message for 0, and of the image for 1.
func SideOf(sums backend.Sums, side int) []int32 { return [2][]int32{sums.Message, sums.Image}[side] }

// Means returns the mean of every message bit and of every pixel.
func (p *Posterior) Means() (message, image []float64) {
	var means [2][]float64
	for i, side := range p.Sides {
		means[i] = make([]float64, len(side.Pooled))
		for site, sum := range side.Pooled {
			means[i][site] = float64(sum) / p.Unit
		}
	}
	return means[0], means[1]
}

// Accuracy returns the overlap of a side's means with its truth, and the error rate of their signs.
func (p *Posterior) Accuracy(side int) (m, ber float64) {
	s := p.Sides[side]
	return Compare(s.Pooled, s.Truth).Rates(len(s.Truth), p.Unit)
}

// Corrected is Accuracy, with the correction in a result taken off the error rate.
func (p *Posterior) Corrected(side int, r Result) (m, ber float64) {
	m, ber = p.Accuracy(side)
	return m, ber - r.Values[p.Sides[side].Correction]
}

// Score compares estimates of spins with the truth.
type Score struct {
	Dot        int64
	HalfErrors int64 // twice the number of wrong signs, so that a tie can count as half of an error
}

// Compare returns the score of some sums or marginals.
func Compare[T int16 | int64](sums []T, truth []int8) (s Score) {
	truth = truth[:len(sums)]
	for i, sum := range sums {
		aligned := int64(sum) * int64(truth[i])
		s.Dot += aligned
		s.HalfErrors += WrongHalves(aligned)
	}
	return s
}

// Rates returns the overlap and the error rate of so many spins, where unit stands for a mean of 1.
func (s Score) Rates(sites int, unit float64) (m, ber float64) {
	return float64(s.Dot) / (unit * float64(sites)), float64(s.HalfErrors) / float64(2*sites)
}

// WrongHalves returns 2 for a negative value, 1 for zero and 0 for a positive one. It has no branch,
// since the signs could not be predicted: shifting by 63 gives −1 for a negative number and else 0.
func WrongHalves(aligned int64) int64 { return -(aligned>>63 + (aligned-1)>>63) }

// AddTo adds values to total, site by site.
func AddTo[T int32 | int64](total []T, values []int32) {
	total = total[:len(values)]
	for i, v := range values {
		total[i] += T(v)
	}
}

// Squares returns the sum of squares. It works in floating point, since one square can pass 64 bits.
func Squares[T int32 | int64](values []T) float64 {
	var even, odd float64
	for ; len(values) >= 2; values = values[2:] {
		a, b := float64(values[0]), float64(values[1])
		even += float64(a * a)
		odd += float64(b * b)
	}
	for _, v := range values {
		even += float64(float64(v) * float64(v))
	}
	return even + odd
}
