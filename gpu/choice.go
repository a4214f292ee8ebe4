//go:build cuda

package gpu

import (
	"context"

	"github.com/spinmark/spinmark/backend"
)

// Up to this K, W costs little and is built at once. Tests lower it.
var smallGram = 4096

// A GPU does about this many of a product's multiply-adds in the time that it reads a byte of W.
// These are estimates from counted instructions. They steer only the speed, and never a result.
const tensorAddsPerByte, plainAddsPerByte = 128, 32

// costs estimates the time in which the two ways to sweep differ, as bytes read from the device's memory.
type costs struct {
	row     float64 // adding a row of W
	product float64 // the products of one chain-sweep
	pass    float64 // the pass over a code, which the products of its chains share
	build   float64 // building one W
}

func (b *batch) costs() costs {
	k, chips, adds := float64(b.K), float64(b.K)*float64(b.N), float64(plainAddsPerByte)
	if b.tensor() {
		adds = tensorAddsPerByte
	}
	return costs{row: k * float64(b.room.entryBytes()), product: 2 * chips / adds, pass: chips / 8, build: k * chips / adds}
}

// saving returns how much cheaper a sweep of the batch is with W than by products, at its rate of flips.
func (b *batch) saving() float64 {
	c := b.costs()
	return float64(b.busyCodes)*c.pass + float64(b.active)*(c.product-b.flips*c.row)
}

// couldRepayGram tells whether W would repay its building in the best case, in which no bit flips.
// Building it costs as much as K/2 chain-sweeps by products.
func couldRepayGram(shape backend.Shape) bool {
	return shape.K <= smallGram || shape.Sweeps == 0 || float64(shape.Chains)*float64(shape.Sweeps) >= float64(shape.K)/2
}

// expectedSweeps returns how many sweeps the chains are likely to run in all.
// Without a length to trust, it expects them to go on for as long as they have run.
func (b *batch) expectedSweeps() int {
	switch {
	case b.swept > b.Sweeps:
		return 2 * b.swept
	case b.EndsEarly:
		return min(b.Sweeps, 2*b.swept)
	}
	return b.Sweeps
}

// noteFlips takes in the flips of a span. The rate that it keeps follows the last few sweeps.
func (b *batch) noteFlips(flips []backend.Flips, sweeps int) {
	if b.active == 0 || sweeps == 0 {
		return
	}
	var total int64
	for _, f := range flips {
		total += f.Message
	}
	const memory = 4 // sweeps
	weight := float64(sweeps) / float64(sweeps+min(b.swept-sweeps, memory))
	b.flips += weight * (float64(total)/float64(b.active*sweeps) - b.flips)
}

// considerGram builds the W that the batch has room for, once the sweeps to come would repay it.
func (b *batch) considerGram(ctx context.Context) {
	left := float64(b.expectedSweeps() - b.swept)
	if b.gram == b.room || b.swept == 0 || b.saving()*left <= float64(b.codes)*b.costs().build {
		return
	}
	b.gram = b.room
	b.describe(b.queue)
	b.buildGram(ctx)
}
