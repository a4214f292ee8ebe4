package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const (
	lineBytes = 64
	rowBytes  = 8 // of a simd.Row
	panel     = 128
)

// carrySave adds the bits of a and b to sum and returns the carries. It destroys a and b.
func (v isa) carrySave(sum, a, b vec) vec {
	if v.wide() {
		VPTERNLOGD(U8(0x96), a, b, sum)
		VPTERNLOGD(U8(0xd4), sum, b, a) // the majority of a, b and the old sum
		return a
	}
	either := v.into(v.xor, a, b)
	v.and(b, a, a)
	v.and(sum, either, b)
	v.xor(either, sum, sum)
	v.or(b, a, a)
	return a
}

// sumRows counts in bit planes, eight rows at a time, and turns the planes into bytes at the end.
func (v isa) sumRows() {
	v.kernel("sumRows", "func(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead, reach int, bias int16)")
	dst, tile, stride, tiles, ahead := pointer("dst"), parameter("first"), parameter("stride"), parameter("tiles"), parameter("ahead")
	reach := parameter("reach")
	SHLQ(U8(6), stride)
	SHLQ(U8(6), reach)
	loop("tile", tiles, 1, func() {
		far := GP64()
		LEAQ(Mem{Base: tile, Index: reach, Scale: 1}, far)
		for part := 0; part < lineBytes; part += v.bytes {
			planes := make([]vec, 8)
			for b := range planes {
				planes[b] = v.zero()
			}
			rows, n := pointer("rows"), parameter("n")
			// tree adds 2^level rows into the planes below that level, and returns the carries.
			var tree func(level, first int) vec
			tree = func(level, first int) vec {
				if level > 0 {
					return v.carrySave(planes[level-1], tree(level-1, first), tree(level-1, first+1<<(level-1)))
				}
				offset := GP64()
				if first*v.bytes%lineBytes == part { // the passes over a line's parts split the prefetches between them
					MOVL(rows.Offset(rowBytes*first).Idx(ahead, rowBytes), offset.As32())
					// Far more lines can be on their way to the L2 cache than to the L1 cache.
					PREFETCHT1(Mem{Base: far, Index: offset, Scale: 1})
				}
				MOVL(rows.Offset(rowBytes*first), offset.As32())
				bits := v.broadcast(rows.Offset(rowBytes*first + 4))
				v.xor(Mem{Base: tile, Index: offset, Scale: 1, Disp: part}, bits, bits)
				return bits
			}
			loop(fmt.Sprint("rows", part), n, 8, func() {
				carry := tree(3, 0)
				for _, plane := range planes[3:7] {
					above := v.into(v.and, carry, plane)
					v.xor(carry, plane, plane)
					carry = above
				}
				v.xor(carry, planes[7], planes[7])
				ADDQ(U8(8*rowBytes), rows.Base)
			})

			v.transposeBits(planes)
			// Multiply-adds widen the bytes of counts in two steps, and scale them on the way.
			bias := v.into(VPBROADCASTW, address("bias"))
			fours, low := []vec{v.load(splat(0x00fc00fc)), v.load(splat(0xfc00fc00))}, v.load(splat(1))
			for j, counts := range planes {
				for q, four := range fours {
					words := v.into(VPMADDUBSW, four, counts)
					VPADDW(bias, words, words)
					for high, t := range []vec{v.into(VPMADDWD, low, words), v.into(VPSRAD, U8(16), words)} {
						at := dst.Offset(4*(128*(q+2*high)+16*j) + part)
						VPADDD(at, t, t)
						v.move(t, at)
					}
				}
			}
		}
		ADDQ(stride, tile)
		ADDQ(U32(4*512), dst.Base)
	})
	v.end()
}
