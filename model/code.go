package model

import (
	"fmt"

	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// MaxGivenChips bounds K·N for a code from NewCode. Below it no field can overflow 32 bits,
// however correlated the rows are.
const MaxGivenChips = 1<<31 - 1

// Code is the K×N spreading code ξ. A drawn code holds only its address, so that a backend can
// generate it in place; a given one holds K·N/8 bytes.
type Code struct {
	k, n   int
	stream rng.Stream
	bits   []uint32
}

// DrawCode returns the code of independent fair signs for a seed and a realization.
func DrawCode(k, n int, seed uint64, realization uint32) Code {
	return Code{k: k, n: n, stream: disorder(k, n, seed, realization)}
}

// NewCode packs a code given row by row as ±1.
func NewCode(k, n int, chips []int8) (Code, error) {
	switch {
	case k < 1 || n < 1 || k > MaxSize || n > MaxSize:
		return Code{}, fmt.Errorf("code is %d×%d; each side must be 1 to %d", k, n, MaxSize)
	case int64(k)*int64(n) > MaxGivenChips:
		return Code{}, fmt.Errorf("code is %d×%d; a given code can have at most %d entries", k, n, MaxGivenChips)
	case len(chips) != k*n:
		return Code{}, fmt.Errorf("code has %d entries, but %d×%d needs %d", len(chips), k, n, k*n)
	}
	c := Code{k: k, n: n}
	words := c.RowWords()
	c.bits = make([]uint32, k*words)
	for row := range k {
		for mu, chip := range chips[row*n : (row+1)*n] {
			if chip != 1 && chip != -1 {
				return Code{}, fmt.Errorf("code[%d, %d] is %d; it must be +1 or -1", row, mu, chip)
			}
			c.bits[row*words+mu/32] |= uint32(uint8(chip)>>7) << (mu % 32)
		}
	}
	return c, nil
}

// K returns the number of rows, one for each message bit.
func (c Code) K() int { return c.k }

// N returns the number of columns, one for each pixel.
func (c Code) N() int { return c.n }

// RowWords returns the length of a packed row.
func (c Code) RowWords() int { return (c.n + 31) / 32 }

// Address returns the Philox key and the realization of a drawn code; drawn is false for a given one.
func (c Code) Address() (key uint64, realization uint32, drawn bool) {
	return c.stream.Key, c.stream.Realization, c.bits == nil
}

// Row writes row k to dst, which holds RowWords words. Bit μ%32 of word μ/32 is set where
// ξ_kμ = −1, and the bits past N are clear.
func (c Code) Row(dst []uint32, k int) {
	dst = dst[:c.RowWords()]
	if c.bits != nil {
		copy(dst, c.bits[k*len(dst):])
		return
	}
	c.stream.Words(dst, rng.Code, uint32(k))
	dst[len(dst)-1] &= ^uint32(0) >> (32*len(dst) - c.n)
}

// Chips returns the code row by row as ±1, in K·N bytes.
func (c Code) Chips() []int8 {
	chips, row := make([]int8, c.k*c.n), make([]uint32, c.RowWords())
	for k := range c.k {
		c.Row(row, k)
		unpack(chips[k*c.n:(k+1)*c.n], row)
	}
	return chips
}

// Spread returns ξᵀs for a message of K signs. The backends have faster versions.
func (c Code) Spread(message []int8) []int32 {
	sum, row, chips := make([]int32, c.n), make([]uint32, c.RowWords()), make([]int8, c.n)
	for k, s := range message {
		c.Row(row, k)
		unpack(chips, row)
		for mu, chip := range chips {
			sum[mu] += int32(s * chip)
		}
	}
	return sum
}

func unpack(signs []int8, bits []uint32) {
	for i := range signs {
		signs[i] = 1 - 2*int8(bits[i/32]>>(i%32)&1)
	}
}
