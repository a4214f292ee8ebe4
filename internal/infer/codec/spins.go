package codec

import (
	"encoding/binary"

	"github.com/spinmark/spinmark/backend"
)

// AppendSpins packs eight spins a byte, from the lowest bit up, with a set bit for −1.
func AppendSpins(b []byte, spins []int8) []byte {
	first := len(b)
	b = append(b, make([]byte, (len(spins)+7)/8)...)
	for i, s := range spins {
		b[first+i/8] |= uint8(s) >> 7 << (i % 8)
	}
	return b
}

// Spins codes n spins.
func (c *Codec) Spins(spins *[]int8, n int) {
	if !c.reading {
		c.data = AppendSpins(c.data, *spins)
		return
	}
	b := c.take((n + 7) / 8)
	*spins = make([]int8, n)
	for i := range n {
		(*spins)[i] = 1 - 2*int8(b[i/8]>>(i%8)&1)
	}
}

// Sums codes what a chain has added up in so many sweeps. For each site it stores the sign, and the
// sweeps that were spent against that sign. Most sites seldom leave one value, and take a byte.
func (c *Codec) Sums(sums *backend.Sums, shape backend.Shape, sweeps int) {
	Sized(c, &sums.Message, shape.K)
	Sized(c, &sums.Image, shape.N)
	for _, side := range [...][]int32{sums.Message, sums.Image} {
		for i, sum := range side {
			if !c.reading {
				against := uint64(sweeps - int(max(sum, -sum))) // twice those sweeps, which leaves the lowest bit free
				negative := uint64(uint32(sum) >> 31)
				c.data = binary.AppendUvarint(c.data, against|negative)
				continue
			}
			var code int
			Count(c, &code, sweeps|1)
			against, sign := code&^1, 1-2*(code&1)
			side[i] = int32(sign * (sweeps - against))
		}
	}
}
