package simd

import "github.com/spinmark/spinmark/internal/numeric/rng"

// HeadSites is how many sites a Head serves.
const HeadSites = 64

// Head holds the part of eight Philox blocks that is the same in all sweeps, so that a chain computes it once.
//
// The sweep is word 1 of the counter, and it takes three rounds to affect every product. Of the six products
// in those rounds, four do not depend on it. A fifth is the same for all blocks: see SweepProduct.
// Block b is stored at headPlace(b), so that the vector kernels' unpacking leaves the blocks in order.
type Head struct {
	Words   [8]uint64 // low half: word 3 after the first round; high half: word 1 after the second
	Product [8]uint64 // the third round's product of word 0
}

func headPlace(block int) int { return block%4*2 + block/4 }

// FillHeads prepares the draws of one purpose, from site 0 on.
func FillHeads(dst []Head, stream rng.Stream, purpose rng.Purpose) {
	counter, k0, k1 := stream.Counter(purpose, 0, 0), uint32(stream.Key), uint32(stream.Key>>32)
	for block := range 8 * len(dst) {
		first := rng.Mul0 * uint64(block)
		second := rng.Mul1 * uint64(high(first)^counter[3]^k1)
		head, place := &dst[block/8], headPlace(block%8)
		head.Words[place] = second<<32 | uint64(uint32(first))
		head.Product[place] = rng.Mul0 * uint64(high(second)^rng.Mul1*counter[2]^(k0+rng.Weyl0))
	}
}

// SweepProduct returns the product of word 0 in the second round, which is all that Draws needs of the sweep.
func SweepProduct(stream rng.Stream, sweep uint32) uint64 {
	return rng.Mul0 * uint64(high(rng.Mul1*uint64(stream.Realization))^sweep^uint32(stream.Key))
}

func high(product uint64) uint32 { return uint32(product >> 32) }
