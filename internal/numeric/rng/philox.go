// Package rng is the counter-based source of every random number in a simulation.
// A number is a function of its address alone, so the order of work cannot change a result.
package rng

// The multipliers and key increments of Philox4x32-10 (Salmon, Moraes, Dror and Shaw,
// "Parallel random numbers: as easy as 1, 2, 3").
const (
	Mul0, Mul1   = 0xD2511F53, 0xCD9E8D57
	Weyl0, Weyl1 = 0x9E3779B9, 0xBB67AE85
	Rounds       = 10
)

// Philox encrypts a counter. The low half of key is the first key word.
func Philox(counter [4]uint32, key uint64) [4]uint32 {
	c0, c1, c2, c3 := counter[0], counter[1], counter[2], counter[3]
	k0, k1 := uint32(key), uint32(key>>32)
	for range Rounds {
		p0, p1 := Mul0*uint64(c0), Mul1*uint64(c2)
		c0, c1, c2, c3 = uint32(p1>>32)^c1^k0, uint32(p1), uint32(p0>>32)^c3^k1, uint32(p0)
		k0 += Weyl0
		k1 += Weyl1
	}
	return [4]uint32{c0, c1, c2, c3}
}
