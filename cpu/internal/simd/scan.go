package simd

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// Scan is the working state of a sweep over the message bits of one chain.
type Scan struct {
	*Lanes

	// These point at site 0 of arrays that are padded to whole panels. The kernel does not change them.
	Matched *float32
	Image   *int32
	Spins   *int8
	Draws   *uint16
	Near    *[Panel]int16 // each row's entries of W on its own panel, within ±MaxNear

	Doubtful *Doubtful

	Chip, Gram, Gain float32 // as in rule.MessageCost
	Size             float32 // K
	Slope, Offset    float32 // K/gain times LogitSlope and LogitOffset, with slack for rounding

	Signs [2]uint64 // of the panel, with a bit set for −1
	Ahead [2]uint64 // its sites that have not been visited
	Count int       // of Flips
	Flips [MaxScanFlips]Flip

	// A flip prefetches the first things that will be read of its rows. These are site 0's of the panel.
	Code   *Line
	Bytes  *GramRow
	Stride int // panels from one row of Bytes to the next

	Fall float32
}

// Lanes is the part of a Scan that is read as vectors. A spin of +1 can flip only if
// Change > Margin, and a spin of −1 only if not.
type Lanes struct {
	Margin [Panel]int16
	Change [Panel]int16 // of the crosstalk, by the flips since the scan was Fresh
}

// Flip is a flipped site of a panel, with its Change at that moment.
type Flip struct{ Site, Change int16 }

// So many flips cannot overflow a Change.
const (
	MaxNear      = 520
	MaxScanFlips = math.MaxInt16 / (2 * MaxNear)
)

// Mode tells Scan how to begin.
type Mode int

// The modes.
const (
	Fresh  Mode = iota // compute the margins, and clear Change and Count
	Resume             // go on
	Accept             // go on, and flip the site that was not settled
)

const (
	costRange = 12 // past it, the chance of the unlikely outcome is below 2⁻¹⁶
	costSteps = 64 // in a unit of cost
)

// Doubtful holds, for each step of cost, the top halves of a draw that do not settle the decision.
// The spin flips below them and stays above them.
type Doubtful [2 * costRange * costSteps]struct{ least, width uint16 }

// NewDoubtful returns the table of a rule.
func NewDoubtful(update backend.Update) *Doubtful {
	const margin = 1e-3 // far more than any rounding in the cost's index or in rule.Threshold
	chance := func(cost float64) uint16 {
		if update == backend.Metropolis {
			return uint16(rule.MetropolisDraws >> 16 * min(1, math.Exp(-cost)))
		}
		return uint16(65536 / (1 + math.Exp(cost)))
	}
	var table Doubtful
	for i := range table {
		cost := float64(float64(i-costRange*costSteps) / costSteps)
		least := chance(cost + 1.0/costSteps + margin)
		table[i].least, table[i].width = least, chance(cost-margin)-least
	}
	return &table
}

// Decide works from the top half of the draw. It is sure but for about 2% of the flips.
func (d *Doubtful) Decide(cost float32, high uint16) (flips, sure bool) {
	step := float32(cost*costSteps) + costRange*costSteps
	if step < 0 {
		step = 0
	} else if step > float32(len(d)-1) {
		step = float32(len(d) - 1)
	}
	entry := d[int(step)]
	return high < entry.least, high-entry.least > entry.width
}
