package simd

import (
	"math"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

var updates = []backend.Update{backend.HeatBath, backend.Metropolis}

// A sure answer must hold for every low half of the draw. It can go wrong only for costs beside the
// two thresholds that bound those, so try them for every top half.
func TestDecideAgreesWithTheThreshold(t *testing.T) {
	for _, update := range updates {
		table, unsure := NewThresholds(update), 0
		for high := range uint32(1 << 16) {
			top, bottom := rule.Threshold(update, high<<16), rule.Threshold(update, high<<16|0xffff)
			for _, cost := range []float32{top, math.Nextafter32(top, -99), bottom, math.Nextafter32(bottom, -99), top + 0.02, bottom - 0.02, 1e30, -1e30} {
				cost = max(cost, -math.MaxFloat32) // a threshold can be −∞, but a cost cannot
				flips, sure := table.Decide(cost, uint16(high))
				if sure && (flips != (cost < top) || flips != (cost < bottom)) {
					t.Fatalf("cost %v with top half %d: flips = %v, but thresholds run from %v to %v", cost, high, flips, bottom, top)
				}
			}
			if _, sure := table.Decide(0.3, uint16(high)); !sure {
				unsure++
			}
		}
		if unsure > 1<<16/256 {
			t.Errorf("%d top halves leave a typical decision open", unsure)
		}
	}
}

// The slacks run from none, through the largest that a factor supplies, to those that need a steeper slope.
func TestBoundCoversEveryDraw(t *testing.T) {
	for _, update := range updates {
		for _, c := range []struct{ unit, slack float64 }{{1, 0}, {256, 3}, {1e13, 5}, {1, 1.3}, {0.1, 3.99}, {0.1, 4.01}, {1e-8, 7}} {
			b := NewBound(update, c.unit, c.slack)
			for u := range uint32(1 << 16) {
				got, least := float32(b.bits(uint16(u)))*b.slope, c.unit*float64(rule.Threshold(update, u<<16))+c.slack
				if !(float64(got) >= least) {
					t.Fatalf("%+v: the bound for top half %d is %v, below %v", c, u, got, least)
				}
			}
		}
	}
}
