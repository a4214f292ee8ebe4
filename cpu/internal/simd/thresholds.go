package simd

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// The top halves u of draws fall into cells by the first 16 bits of the float u + 1, which makes 128 cells an octave.
const (
	firstCell = 127 << 7 // the bits of 1
	cells     = 16<<7 + 1
)

// Thresholds holds the greatest threshold in each cell of draws. The next entry is at most its least.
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

// Decide works from the top half of the draw. It is sure but for about one flip in 200.
func (t *Thresholds) Decide(cost float32, high uint16) (flips, sure bool) {
	greatest := at(&t[0], int(math.Float32bits(float32(int32(high)+1))>>16)-firstCell)
	flips = cost < *at(greatest, 1)
	return flips, flips == (cost < *greatest)
}
