package simd

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// Draws are grouped into cells by their top 16 bits u. The cell is given by the first 16 bits of
// the float32 u + 1, so there are 128 cells each time u doubles.
const (
	firstCell = 127 << 7 // the first 16 bits of the float32 1
	cells     = 16<<7 + 1
)

// Thresholds holds the greatest threshold of each cell of draws. Thresholds never rise with the draw,
// so those of all draws in cell i lie between entries i+1 and i.
type Thresholds [cells + 1]float32

// NewThresholds returns the table of a rule.
func NewThresholds(update backend.Update) *Thresholds {
	table := Thresholds{cells: float32(math.Inf(-1))}
	for cell := range uint32(cells) {
		least := uint32(math.Ceil(float64(math.Float32frombits((firstCell+cell)<<16)))) - 1
		table[cell] = rule.Threshold(update, least<<16)
	}
	return &table
}

// Decide tells whether a site flips, from its cost and the top 16 bits of its draw. If the cost lies
// between the two entries for the draw's cell, sure is false, and the caller must compute the exact
// threshold. That happens for about one flip in 200.
func (t *Thresholds) Decide(cost float32, high uint16) (flips, sure bool) {
	greatest := at(&t[0], int(math.Float32bits(float32(int32(high)+1))>>16)-firstCell)
	flips = cost < *at(greatest, 1)
	return flips, flips == (cost < *greatest)
}
