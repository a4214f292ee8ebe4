package cpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// Rough nanoseconds, from the machine of docs/performance.md. They steer only the speed, and never a result.
const (
	cachedByteCost = 0.025 // adding a byte of W that is in a cache
	memoryByteCost = 0.1   // adding one that comes from memory
	outlierCost    = 5     // adding an outlier of W
	entryCost      = 4     // storing an entry of W, with the first touch of its memory
	siteCost       = 1.2   // what a sweep by products spends on a site, outside the kernels

	cacheBytes = 16 << 20
	// The rows that a chain keeps flipping are about this many times those that it flips in one sweep.
	restlessRows = 8
)

// costs estimates the nanoseconds in which the two ways to sweep differ.
type costs struct {
	product float64 // the products of one chain-sweep
	pass    float64 // the pass over the code, which the products of a sweep share
	build   float64 // building the whole of W

	bits, outliers float64 // in a row of W
}

func newCosts(kernels *simd.Set, shape backend.Shape) costs {
	k := float64(shape.K)
	lines := k * float64(shape.N) / simd.Tile
	return costs{
		product:  float64(lines*kernels.LookupCost) + float64(float64(shape.K+shape.N)*siteCost),
		pass:     float64(lines * kernels.RegroupCost),
		build:    k * (float64(lines/2*kernels.GramCost) + float64(k*entryCost)),
		bits:     k,
		outliers: k * outlierShare(shape.N),
	}
}

// rows returns the cost of a chain-sweep with W, given its flips of message bits.
func (c costs) rows(flips float64) float64 {
	cached := cacheBytes / max(cacheBytes, c.bits*min(c.bits, restlessRows*flips))
	byteCost := float64(cached*cachedByteCost) + float64((1-cached)*memoryByteCost)
	return float64(flips * (float64(c.bits*byteCost) + float64(c.outliers*outlierCost)))
}

// couldPay tells whether W would make up for its building if the chains of a shape never flipped.
func (c costs) couldPay(shape backend.Shape) bool {
	sweep := float64(float64(shape.Chains)*c.product) + c.pass
	return shape.Sweeps == 0 || float64(shape.Sweeps-firstLeg)*sweep > c.build
}
