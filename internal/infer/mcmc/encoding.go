package mcmc

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/spinmark/spinmark/backend"
)

var (
	// ErrDamaged is wrapped by errors about a stored state or result that cannot be used.
	// Running the problem again from its start gives the same answer.
	ErrDamaged = errors.New("damaged data")
	// ErrNewer is wrapped by errors about data that a later release wrote.
	ErrNewer = errors.New("data from a newer spinmark")
)

func appendFloat(b []byte, v float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
}

// reader takes values from untrusted bytes. After the first fault it gives zeros, so that its
// user need check only once, with finished.
type reader struct {
	data   []byte
	failed bool
}

func (in *reader) require(ok bool) bool {
	if !ok {
		in.data, in.failed = nil, true
	}
	return ok
}

func (in *reader) finished() bool { return !in.failed && len(in.data) == 0 }

func versionByte(version1 bool, latest byte) byte {
	if version1 {
		return 1
	}
	return latest
}

func (in *reader) version(known byte) (byte, error) {
	version := in.bytes(1)[0]
	switch {
	case version == 0:
		return 0, fmt.Errorf("%w: it has no version", ErrDamaged)
	case version > known:
		return 0, fmt.Errorf("%w: it has version %d, and this program reads up to %d", ErrNewer, version, known)
	}
	return version, nil
}

func appendFlag(b []byte, set bool) []byte { return append(b, byte(indicator(set))) }

func (in *reader) flag() bool { return in.uvarint(1) == 1 }

// appendSigned keeps the sign in the lowest bit, so that small values of either sign are short.
func appendSigned(b []byte, v int64) []byte { return binary.AppendVarint(b, v) }

func (in *reader) signed() int64 {
	code := in.uvarint(math.MaxUint64)
	return int64(code>>1) ^ -int64(code&1)
}

func (in *reader) bytes(n int) []byte {
	if !in.require(len(in.data) >= n) {
		return make([]byte, n)
	}
	b := in.data[:n]
	in.data = in.data[n:]
	return b
}

func (in *reader) uvarint(limit uint64) uint64 {
	v, size := binary.Uvarint(in.data)
	if !in.require(size > 0 && v <= limit) {
		return 0
	}
	in.data = in.data[size:]
	return v
}

func (in *reader) count() int64 { return int64(in.uvarint(math.MaxInt64)) }

func (in *reader) float() float64 {
	v := math.Float64frombits(binary.LittleEndian.Uint64(in.bytes(8)))
	if !in.require(math.Abs(v) <= math.MaxFloat32) { // small enough to square and add
		return 0
	}
	return v
}

func appendTrace(b []byte, trace []float32) []byte {
	for _, v := range trace {
		b = binary.LittleEndian.AppendUint32(b, math.Float32bits(v))
	}
	return b
}

func (in *reader) trace(n int) []float32 {
	if n == 0 {
		return nil
	}
	trace, b := make([]float32, n), in.bytes(4*n)
	for i := range trace {
		trace[i] = math.Float32frombits(binary.LittleEndian.Uint32(b[4*i:]))
		in.require(math.Abs(float64(trace[i])) <= math.MaxFloat32)
	}
	return trace
}

// appendSpins packs eight spins a byte, with a set bit for −1.
func appendSpins(b []byte, spins []int8) []byte {
	first := len(b)
	b = append(b, make([]byte, (len(spins)+7)/8)...)
	for i, s := range spins {
		b[first+i/8] |= uint8(s) >> 7 << (i % 8)
	}
	return b
}

func (in *reader) spins(n int) []int8 {
	spins, b := make([]int8, n), in.bytes((n+7)/8)
	for i := range spins {
		spins[i] = 1 - 2*int8(b[i/8]>>(i%8)&1)
	}
	return spins
}

// appendSums stores each site's sign and the sweeps that it spent against that sign.
// Most sites seldom leave one value, and take a byte.
func appendSums(b []byte, sums []int32, sweeps int) []byte {
	for _, s := range sums {
		against := uint64(sweeps - int(max(s, -s))) // twice those sweeps, which leaves the lowest bit free
		negative := uint64(uint32(s) >> 31)
		b = binary.AppendUvarint(b, against|negative)
	}
	return b
}

func (in *reader) sums(n, sweeps int) []int32 {
	sums := make([]int32, n)
	for i := range sums {
		code := int32(in.uvarint(uint64(sweeps | 1)))
		against, sign := code&^1, 1-2*(code&1)
		sums[i] = sign * (int32(sweeps) - against)
	}
	return sums
}

func appendBothSums(b []byte, s backend.Sums, sweeps int) []byte {
	return appendSums(appendSums(b, s.Message, sweeps), s.Image, sweeps)
}

func (in *reader) bothSums(shape backend.Shape, sweeps int) backend.Sums {
	return backend.Sums{Message: in.sums(shape.K, sweeps), Image: in.sums(shape.N, sweeps)}
}
