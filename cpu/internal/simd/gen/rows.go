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
	v.kernel("sumRows", "func(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead int, bias int32)")
	dst, tile, stride, tiles, ahead := pointer("dst"), parameter("first"), parameter("stride"), parameter("tiles"), parameter("ahead")
	SHLQ(U8(6), stride)
	loop("tile", tiles, 1, func() {
		nextTile := GP64()
		LEAQ(Mem{Base: tile, Index: stride, Scale: 1}, nextTile)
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
				if part == 0 {
					MOVL(rows.Offset(rowBytes*first).Idx(ahead, rowBytes), offset.As32())
					PREFETCHT0(Mem{Base: nextTile, Index: offset, Scale: 1})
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
			bias, fourTimes := v.argument("bias"), v.load(splat(0xff<<2))
			for j, counts := range planes {
				for q := range 4 {
					var t vec
					if q == 0 {
						t = v.into(VPSLLD, U8(2), counts)
					} else {
						t = v.into(VPSRLD, U8(8*q-2), counts)
					}
					v.and(fourTimes, t, t)
					VPSUBD(t, bias, t)
					at := dst.Offset(4*(128*q+16*j) + part)
					VPADDD(at, t, t)
					v.move(t, at)
				}
			}
		}
		MOVQ(nextTile, tile)
		ADDQ(U32(4*512), dst.Base)
	})
	v.end()
}

// pull keeps the sums of a whole panel in registers, so a row costs its two cache lines and no more.
func (v isa) pull() {
	v.kernel("pull", "func(dst *[128]int32, panel *GramRow, stride, origin, next int, rows *Row, n int, parity *[128]int32, base, twist int32)")
	first, rows, n, origin, stride := parameter("panel"), pointer("rows"), parameter("n"), parameter("origin"), parameter("stride")
	next := parameter("next")
	SHLQ(U8(7), next)
	ADDQ(stride, stride)
	IMULQ(stride, origin)
	SUBQ(origin, first)

	// pair interleaves the bytes of two rows, so that one multiply-add signs and sums them.
	sums := make([]vec, 2*panel/v.bytes)
	ones := v.load(splat(0x01010101))
	pair := func(a, b Mem, keep vec) {
		var row [2]Mem
		for i, entry := range []Mem{a, b} {
			at := GP64()
			MOVL(entry, at.As32())
			IMULQ(stride, at)
			ADDQ(first, at)
			row[i] = Mem{Base: at}
			PREFETCHT1(row[i].Idx(next, 1))
			PREFETCHT1(row[i].Idx(next, 1).Offset(lineBytes))
		}
		signs := v.into(VPUNPCKLBW, v.broadcast(b.Offset(4)), v.broadcast(a.Offset(4)))
		v.or(ones, signs, signs)
		if keep != nil {
			v.and(keep, signs, signs)
		}
		for at := 0; at < panel; at += v.bytes {
			x, y := v.load(row[0].Offset(at)), v.load(row[1].Offset(at))
			for half, unpack := range []func(...Op){VPUNPCKLBW, VPUNPCKHBW} {
				t, sum := v.into(unpack, y, x), &sums[2*at/v.bytes+half]
				VPMADDUBSW(signs, t, t)
				if keep != nil {
					*sum = t
				} else {
					VPADDW(t, *sum, *sum)
				}
			}
		}
	}
	// With an odd number of rows, the first is paired with itself times 0.
	even, masks := GP64(), Mem{Base: GP64()}
	LEAQ(Mem{Base: n, Disp: 1}, even)
	ANDQ(U8(1), even)
	LEAQ(table("pairMasks", []uint32{0x00ff00ff, 0xffffffff}), masks.Base)
	pair(rows, rows.Idx(even, rowBytes), v.broadcast(masks.Idx(even, 4)))
	LEAQ(rows.Offset(rowBytes).Idx(even, rowBytes), rows.Base)
	SUBQ(U8(2), n)
	JLE(LabelRef("store"))
	loop("pair", n, 2, func() {
		pair(rows, rows.Offset(rowBytes), nil)
		ADDQ(U8(2*rowBytes), rows.Base)
	})

	Label("store")
	dst, parity, base, twist := pointer("dst"), pointer("parity"), v.argument("base"), v.argument("twist")
	for i, sum := range sums {
		from := i / 2 * v.bytes
		for odd, eightTimes := range []uint32{8, 8 << 16} {
			at := 4*(from/lineBytes*64+32*(i%2)+16*odd) + from%lineBytes
			t, rest := v.into(VPMADDWD, splat(eightTimes), sum), v.into(v.and, parity.Offset(at), twist)
			VPADDD(base, rest, rest)
			VPADDD(dst.Offset(at), rest, rest)
			VPADDD(rest, t, t)
			v.move(t, dst.Offset(at))
		}
	}
	v.end()
}
