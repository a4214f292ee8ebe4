package cpu

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/backend"
)

// The choice between W and products is made again between the legs of a span. The first leg is short,
// since it only has to show how much the chains flip.
const firstLeg = 4

// Chains that choose their own length run at least about this many sweeps.
const leastSweeps = 64

// A problem leaves W only if products are cheaper by this factor, since coming back takes one more product.
const changeMargin = 1.1

// choice decides for each problem whether its chains sweep with the whole of W or by products,
// and when to build that W. The chains of a problem go the same way, because they may exchange their states.
type choice struct {
	costs
	hint   int    // Shape.Sweeps
	capped bool   // Shape.EndsEarly
	sweeps int    // how many the realization has run
	paces  []pace // by problem
}

// pace is how a problem is being swept.
type pace struct {
	chains int     // that are busy
	flips  float64 // of message bits in a chain-sweep, lately
	stored bool    // whether W is the cheaper way
}

func newChoice(c costs, shape backend.Shape) choice {
	paces := slices.Repeat([]pace{{stored: true}}, shape.Problems)
	return choice{costs: c, hint: shape.Sweeps, capped: shape.EndsEarly, paces: paces}
}

// countChains notes which chains are busy.
func (c *choice) countChains(busy []*chain) {
	for i := range c.paces {
		c.paces[i].chains = 0
	}
	for _, chain := range busy {
		c.paces[chain.problem.index].chains++
	}
}

// leg returns how many sweeps to run before choosing again.
func (c *choice) leg() int { return max(firstLeg, c.sweeps/4) }

// observe takes in each problem's message flips during a leg, and chooses its way.
// It reports whether W is now worth building.
func (c *choice) observe(flips []int64, sweeps int) (build bool) {
	weight := float64(sweeps) / float64(sweeps+min(c.sweeps, firstLeg))
	for i := range c.paces {
		if p := &c.paces[i]; p.chains > 0 {
			p.flips += float64(weight * (float64(flips[i])/float64(p.chains*sweeps) - p.flips))
		}
	}
	saving := c.choose()
	c.sweeps += sweeps

	// Without a length to trust, expect the chains to go on for as long as they have run.
	left := float64(c.hint - c.sweeps)
	switch {
	case left < 0:
		left = float64(c.sweeps)
	case c.capped:
		left = min(left, float64(max(c.sweeps, leastSweeps)))
	}
	return saving*left > c.build
}

// choose sets the cheaper way for each problem. It returns what that saves in a sweep, against products for all.
func (c *choice) choose() (saving float64) {
	// Products share one pass over the code, so the problems that prefer them must together make up for it.
	var preference float64
	for i := range c.paces {
		p := &c.paces[i]
		rows := c.rows(p.flips)
		if p.stored {
			rows /= changeMargin
		}
		gain := float64(p.chains) * (c.product - rows)
		p.stored = gain >= 0
		saving += max(gain, 0)
		preference += max(-gain, 0)
	}
	if preference >= c.pass {
		return saving
	}
	for i := range c.paces {
		c.paces[i].stored = true
	}
	return saving + c.pass - preference
}

// buildWhole builds the whole of W, if there is room for it. A code that is far from random has
// too many outliers, and stays with products.
func (r *realization) buildWhole(ctx context.Context, p *pool) error {
	g := r.reserved
	if g == nil {
		return nil
	}
	r.reserved = nil
	built, err := g.build(ctx, p, r, outlierAllowance(r.shape, g.band))
	if built {
		r.whole = g
		r.byBit.fillCopy()
		r.byPixel.fillCopy()
	}
	return err
}
