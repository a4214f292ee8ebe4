package rng

import (
	"crypto/sha256"
	"encoding/binary"
	"math"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
)

// Purpose separates the uses of one Stream. The values are part of the sampler version.
type Purpose uint32

// The purposes. Append to the list; never renumber it.
const (
	Code Purpose = iota
	Message
	ImageSum
	ImageShuffle
	Noise
	MessageStart
	ImageStart
	MessageHigh // top 16 bits of a message site's draw
	MessageLow  // its other 16 bits
	ImageHigh
	ImageLow
	Auxiliary // φ
	Exchange  // parallel tempering
	LatticeImage
)

// MaxLanes bounds Stream.Lane, which shares a counter word with the purpose.
const MaxLanes = 1 << 24

// Stream addresses the random numbers of one realization or one of its chains.
type Stream struct {
	Key         uint64
	Realization uint32
	Lane        uint32
}

// Key hashes a seed, a label and parameter values into a Philox key.
func Key(seed uint64, label string, values ...float64) uint64 {
	buf := binary.LittleEndian.AppendUint64(nil, seed)
	buf = append(append(buf, label...), 0)
	for _, v := range values {
		if v == 0 {
			v = 0 // −0 is the same parameter as 0
		}
		buf = binary.LittleEndian.AppendUint64(buf, math.Float64bits(v))
	}
	sum := sha256.Sum256(buf)
	return binary.LittleEndian.Uint64(sum[:])
}

// Counter lays an address out as a Philox counter.
func (s Stream) Counter(p Purpose, step, index uint32) [4]uint32 {
	return [4]uint32{index, step, s.Realization, uint32(p)<<24 | s.Lane}
}

// Block returns the 128 bits at an address. The step is a sweep, or a row of the code.
func (s Stream) Block(p Purpose, step, index uint32) [4]uint32 {
	return Philox(s.Counter(p, step, index), s.Key)
}

// Words fills dst with consecutive blocks.
func (s Stream) Words(dst []uint32, p Purpose, step uint32) {
	for i := 0; i < len(dst); i += 4 {
		b := s.Block(p, step, uint32(i/4))
		copy(dst[i:], b[:])
	}
}

// Half returns the 16 bits of a site: a block serves eight sites, low halves first.
func (s Stream) Half(p Purpose, step uint32, site int) uint16 {
	return uint16(s.Block(p, step, uint32(site/8))[site%8/2] >> (site % 2 * 16))
}

// Uniform returns a number strictly between 0 and 1.
func (s Stream) Uniform(p Purpose, step, index uint32) float64 {
	b := s.Block(p, step, index)
	return unit(b[0], b[1])
}

// Normal returns a standard Gaussian number, by the Box–Muller transform.
func (s Stream) Normal(p Purpose, step, index uint32) float64 {
	b := s.Block(p, step, index)
	return math.Sqrt(-2*detmath.Log(unit(b[0], b[1]))) * detmath.SinPi(unit(b[2], b[3])-0.5)
}

// unit is exact: it is the midpoint of one of 2⁵² cells.
func unit(lo, hi uint32) float64 {
	return float64((float64((uint64(hi)<<32|uint64(lo))>>12) + 0.5) * 0x1p-52)
}
