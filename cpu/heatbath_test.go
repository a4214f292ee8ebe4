package cpu

import (
	"math"
	"testing"

	"github.com/spinmark/spinmark/internal/rule"
)

// A sure answer must hold for every low half of the draw. It can go wrong only for costs beside the
// two thresholds that bound those, so try them for every top half.
func TestQuickFlipAgreesWithTheThreshold(t *testing.T) {
	unsure := 0
	for high := range uint32(1 << 16) {
		top, bottom := rule.Threshold(high<<16), rule.Threshold(high<<16|0xffff)
		for _, cost := range []float32{top, math.Nextafter32(top, -99), bottom, math.Nextafter32(bottom, -99), top + 0.02, bottom - 0.02, 1e30, -1e30} {
			flips, sure := quickFlip(cost, uint16(high))
			if sure && (flips != (cost < top) || flips != (cost < bottom)) {
				t.Fatalf("cost %v with top half %d: flips = %v, but thresholds run from %v to %v", cost, high, flips, bottom, top)
			}
		}
		if _, sure := quickFlip(0.3, uint16(high)); !sure {
			unsure++
		}
	}
	if unsure > 1<<16/200 {
		t.Errorf("%d top halves leave a typical decision open", unsure)
	}
}
