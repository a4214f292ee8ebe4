package cpu

import (
	"encoding/binary"
	"math/bits"
)

// spins is the message or the image of a chain, padded to whole tiles.
type spins struct {
	values []int8
	signs  []uint64 // a bit set for −1, as of the last repack
}

func carveSpins(a *arena, n int) spins {
	return spins{values: carve[int8](a, n), signs: carve[uint64](a, n/64)}
}

func (s *spins) set(values []int8) {
	copy(s.values, values)
	packSigns(s.signs, s.values)
}

// key is equal for equal spins, and only for those.
func (s *spins) key() string {
	var bytes []byte
	for _, word := range s.signs {
		bytes = binary.LittleEndian.AppendUint64(bytes, word)
	}
	return string(bytes)
}

// repack brings s.signs up to date, and returns the change in Σ weight·spin since the last repack.
// Most flips are undone within a few sweeps, so this costs less than updating that sum at each flip.
func repack[T int32 | int64](w *worker, s *spins, weights []T) int64 {
	found := w.kernels.Repack(&w.sites[0], &s.signs[0], len(s.signs), &s.values[0])
	var change int64
	for _, site := range w.sites[:found] {
		change += int64(s.values[site]) * int64(weights[site])
	}
	return 2 * change
}

func packSigns(dst []uint64, signs []int8) {
	clear(dst)
	for i, s := range signs {
		dst[i/64] |= uint64(uint8(s)>>7) << (i % 64)
	}
}

// overlap returns the dot product of two packed vectors of n signs.
func overlap(n int, a, b []uint64) int32 {
	for i, word := range a {
		n -= 2 * bits.OnesCount64(word^b[i])
	}
	return int32(n)
}
