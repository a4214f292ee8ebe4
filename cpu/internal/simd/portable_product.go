package simd

import (
	"encoding/binary"
	"unsafe"
)

// tabulate sets entry i of a table to the sum of the values that the set bits of i select.
// All entries are then raised by the same amount, so that the least is 0.
func tabulate(dst *Tables, values *int32, groups, shift int) (sum, top uint32) {
	tables, all := dst.entries[:groups], unsafe.Slice(values, 4*groups)
	for g := range tables {
		t := &tables[g]
		t[0] = 0
		group := [4]int32(all[4*g:])
		for b := range group {
			group[b] >>= shift
		}
		for _, v := range group {
			t[0] += uint16(max(-v, 0))
			size := uint32(max(v, -v))
			sum, top = sum+size, max(top, size)
		}
		for b, v := range group {
			for i := range 1 << b {
				t[1<<b+i] = t[i] + uint16(v)
			}
		}
	}
	return sum, top
}

func regroup(to, first *Line, groups int) {
	dst := planesAt(to)
	const lowNibbles = 0x0f0f0f0f0f0f0f0f
	lines := unsafe.Slice(first, 4*groups)
	for g := range groups {
		for w := range len(Line{}) {
			words := [4]uint64{lines[4*g][w], lines[4*g+1][w], lines[4*g+2][w], lines[4*g+3][w]}
			transposeBits(words[:])
			for j, v := range words {
				binary.LittleEndian.PutUint64(dst[j][g][8*w:], v&lowNibbles)
				binary.LittleEndian.PutUint64(dst[j+4][g][8*w:], v>>4&lowNibbles)
			}
		}
	}
}

func lookup(dst *int32, plane *Plane, all *Tables, groups int, _ *Line, _ int) {
	tables, out := all.entries[:groups], unsafe.Slice(dst, 3*128+16)
	for d := range 16 {
		var s0, s1, s2, s3 int32
		for g := range tables {
			t, v := &tables[g], binary.LittleEndian.Uint32(plane[uint8(g)][4*d:])
			s0, s1, s2, s3 = s0+int32(t[v&15]), s1+int32(t[v>>8&15]), s2+int32(t[v>>16&15]), s3+int32(t[v>>24&15])
		}
		for q, s := range [4]int32{s0, s1, s2, s3} {
			out[128*q+d] -= 2 * s
		}
	}
}
