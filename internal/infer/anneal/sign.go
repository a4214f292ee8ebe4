package anneal

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// Sweeps seldom or never change the sign of an ordered image, so a chain would stay with the sign that it
// drew from the prior, which is as often wrong as right. But the prior gives g and −g the same weight.
// Each step therefore weighs the two together, and then draws one of them at the new precision.
// A chain whose draw is −g turns. That happens only while b is below some tens over N.

// negligible is a difference of log weights beyond which the smaller weight is lost in the rounding of a float64.
const negligible = 40

// ordered tells whether the assumed prior has two peaks, one for each sign of Σg.
func (t *task) ordered() bool { return !t.Shape.Informed && t.Assumed.Coupling > 1 }

// chooseSign adds the negative of a chain's image to the weight of a move, and decides whether the chain turns.
func (t *task) chooseSign(chain int, m move, record backend.Record) {
	negative := record
	negative.SignalImage, negative.ImageSpread = -record.SignalImage, -record.ImageSpread
	// At a precision b, the negative image weighs exp(b·advantage) times as much as the chain's own.
	advantage := (t.Residual(record) - t.Residual(negative)) / 2
	before, after := logOnePlusExp(float64(m.from*advantage)), logOnePlusExp(float64(m.to*advantage))

	c := &t.chains[chain]
	c.logWeight += after - before
	c.turning = after > 0 && t.stream(chain).Uniform(rng.Exchange, uint32(t.position), 0) > detmath.Exp(-after)
}

// logOnePlusExp returns ln(1 + eˣ).
func logOnePlusExp(x float64) float64 {
	switch {
	case x < -negligible:
		return 0
	case x > negligible:
		return x
	}
	return detmath.Log(1 + detmath.Exp(x))
}

// take keeps the spins that the batch has for a chain, after any turn that is due.
func (c *chain) take(spins backend.Spins) {
	c.spins = spins
	if !c.turning {
		return
	}
	c.turning = false
	for mu, pixel := range spins.Image {
		spins.Image[mu] = -pixel
	}
}
