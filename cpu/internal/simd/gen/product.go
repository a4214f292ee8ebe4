package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// These kernels multiply with AVX2, and product_dots.go has those for AVX-512.

const nibblePlane = 257 * lineBytes // a simd.Plane

// nibbles transposes a vector's width of four lines.
// Result j holds the nibbles of plane j in the low halves of its bytes, and those of plane j+4 in the high halves.
func (v isa) nibbles(first Mem) []vec {
	rows := make([]vec, 4)
	for b := range rows {
		rows[b] = v.load(first.Offset(b * lineBytes))
	}
	v.transposeBits(rows)
	return rows
}

func (v isa) regroup() {
	v.kernel("regroup", "func(dst, first *Line, groups int)")
	dst, lines, groups := pointer("dst"), pointer("first"), parameter("groups")
	low := v.load(splat(0x0f0f0f0f))
	loop("group", groups, 1, func() {
		for part := 0; part < lineBytes; part += v.bytes {
			for j, r := range v.nibbles(lines.Offset(part)) {
				v.move(v.into(v.and, low, r), dst.Offset(j*nibblePlane+part))
				VPSRLD(U8(4), r, r)
				v.move(v.into(v.and, low, r), dst.Offset((j+4)*nibblePlane+part))
			}
		}
		ADDQ(U32(4*lineBytes), lines.Base)
		ADDQ(U8(lineBytes), dst.Base)
	})
	v.end()
}

// lookup uses byte shuffles to read the tables. Each byte of a shuffle stands for four multiply-adds.
func (v isa) lookup() {
	v.kernel("lookup", "func(dst *int32, plane *Plane, tables *Tables, groups int, ahead *Line, pace int)")
	low, nibbles, digits := v.newPlaneSums(), pointer("plane"), pointer("tables")
	ahead, pace := pointer("ahead"), parameter("pace")
	loop("low", parameter("groups"), 4, func() {
		PREFETCHT1(ahead)
		PREFETCHT1(ahead.Idx(pace, 1))
		LEAQ(ahead.Idx(pace, 2), ahead.Base)
		v.addPair(low, nibbles, digits)
		v.addPair(low, nibbles.Offset(2*lineBytes), digits.Offset(2*groupBytes))
		ADDQ(U32(4*lineBytes), nibbles.Base)
		ADDQ(U8(4*groupBytes), digits.Base)
	})

	high, plane, tables, list, left := v.newPlaneSums(), pointer("plane"), pointer("tables"), pointer("tables"), GP64()
	MOVQ(tables.Offset(tablesWideCount), left)
	TESTQ(left, left)
	JZ(LabelRef("summed"))
	loop("high", left, 1, func() {
		offset := GP64()
		MOVWQZX(list.Offset(tablesWide), offset)
		v.addPair(high, plane.Idx(offset, lineBytes/groupBytes), tables.Offset(tablesHigh).Idx(offset, 1))
		ADDQ(U8(2), list.Base)
	})
	Label("summed")

	dst := pointer("dst")
	for i := range low {
		v.settle(low[i])
		v.settle(high[i])
		for q := range 4 {
			sum, at := v.into(VPSLLD, U8(v.digitBits()), v.lane(high[i], q)), dst.Offset(4*128*q+i*v.bytes)
			VPADDD(v.lane(low[i], q), sum, sum)
			VPADDD(sum, sum, sum)
			VPSUBD(sum, v.load(at), sum)
			v.move(sum, at)
		}
	}
	v.end()
}

// newPlaneSums returns sums for the two halves of a plane's line.
func (v isa) newPlaneSums() []byteSums { return []byteSums{v.newByteSums(), v.newByteSums()} }

// addPair adds one digit of the entries that two groups select.
func (v isa) addPair(sums []byteSums, nibbles, digits Mem) {
	first, second := v.vec(), v.vec()
	VBROADCASTI128(digits, first)
	VBROADCASTI128(digits.Offset(groupBytes), second)
	for i, sum := range sums {
		t := v.into(VPSHUFB, nibbles.Offset(i*v.bytes), first)
		VPADDB(v.into(VPSHUFB, nibbles.Offset(lineBytes+i*v.bytes), second), t, t)
		sum.add(t)
	}
}
