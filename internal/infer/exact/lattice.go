package exact

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	maxStates = 1 << 22 // pixels × 2^side, for 32 MiB a thread
	// At most side + 1 bonds join the pixels so far to the rest, so a state that underflows
	// (e^−745) can regain no more than e^(2α(side+1)).
	maxLatticeCoupling = 15
)

func checkLattice(height, width int, coupling float64) error {
	if float64(height*width)*math.Exp2(float64(min(height, width))) > maxStates {
		return refusef("cannot sum over a %d × %d lattice: N × 2^(shorter side) must be at most %d", height, width, maxStates)
	}
	if coupling > maxLatticeCoupling {
		return refusef("takes a lattice coupling of at most %d, and --alpha is %v", maxLatticeCoupling, coupling)
	}
	return nil
}

// lattice is a transfer matrix that adds one pixel at a time, in lines along the shorter side.
// Bit c of a state is the newest pixel in column c.
type lattice struct {
	side     int
	order    []int // the pixel that each step adds
	gain     float64
	bond     [2]float64 // the weight of equal and of unequal neighbours
	pixels   [][2]float64
	forward  [][]float64 // by step: the weight of each state after it, summing to 1
	backward []float64
}

func newLattice(height, width int, gain, coupling float64) *lattice {
	n := height * width
	l := &lattice{side: min(height, width), gain: gain, bond: [2]float64{1, math.Exp(-2 * coupling)}, pixels: make([][2]float64, n)}
	for step := range n {
		if width <= height {
			l.order = append(l.order, step)
		} else {
			l.order = append(l.order, step%height*width+step/height)
		}
		l.forward = append(l.forward, make([]float64, 1<<l.side))
	}
	l.backward = make([]float64, 1<<l.side)
	return l
}

// transfer applies a step to src, or its transpose. dst may be src.
func (l *lattice) transfer(dst, src []float64, step int, transpose bool) {
	column, pixel := step%l.side, l.pixels[l.order[step]]
	var factor [2][2][2]float64 // by the left neighbour, then to and from
	for i := range 8 {
		left, fresh, above := i>>2, i>>1&1, i&1
		w := pixel[fresh]
		if column > 0 {
			w *= l.bond[left^fresh]
		}
		if step >= l.side {
			w *= l.bond[above^fresh]
		}
		if transpose {
			factor[left][above][fresh] = w
		} else {
			factor[left][fresh][above] = w
		}
	}
	bit := 1 << column
	for state := 0; state < len(src); state = (state + bit + 1) &^ bit {
		f := &factor[state<<1>>column&1]
		down, up := src[state], src[state|bit]
		dst[state], dst[state|bit] = f[0][0]*down+f[0][1]*up, f[1][0]*down+f[1][1]*up
	}
}

func (l *lattice) weight(rest []float64) float64 {
	level, previous := likelihoods(l.pixels, rest, l.gain), l.backward
	clear(previous)
	previous[0] = 1
	for step, weights := range l.forward {
		l.transfer(weights, previous, step, false)
		level += math.Log(normalise(weights))
		previous = weights
	}
	return level
}

func (l *lattice) means(dst []float64) {
	for state := range l.backward {
		l.backward[state] = 1
	}
	for step := len(l.order) - 1; step >= 0; step-- {
		var sums [2]float64
		for state, w := range l.forward[step] {
			sums[state>>(step%l.side)&1] += w * l.backward[state]
		}
		dst[l.order[step]] = (sums[1] - sums[0]) / (sums[1] + sums[0])
		l.transfer(l.backward, l.backward, step, true)
		normalise(l.backward)
	}
}

func normalise(weights []float64) float64 {
	sum := floats.Sum(weights)
	floats.Scale(1/sum, weights)
	return sum
}
