package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// The AVX-512 versions of these kernels also need VBMI and VNNI. They keep a column's nibbles of four groups
// in one 32-bit lane, each with the number of its group above it. One byte permutation then reads four tables,
// and one dot product adds up the four entries.

const nibblePlane = 257 * lineBytes // a simd.Plane

func (v isa) regroup() {
	v.kernel("regroup", "func(dst *Nibbles, first *Line, groups int)")
	dst, lines, groups := pointer("dst"), pointer("first"), parameter("groups")
	low := v.load(splat(0x0f0f0f0f))
	// nibbles returns a part of a group. Its vector j holds plane j in the low nibbles, and plane j+4 in the high ones.
	nibbles := func(group, part int) []vec {
		rows := make([]vec, 4)
		for b := range rows {
			rows[b] = v.load(lines.Offset((4*group+b)*lineBytes + part))
		}
		v.transposeBits(rows)
		return rows
	}
	keepLow := func(r vec) { v.and(low, r, r) }
	split := func(both vec, to Mem) {
		for half, r := range []vec{both, v.into(VPSRLD, U8(4), both)} {
			keepLow(r)
			v.move(r, to.Offset(4*half*nibblePlane))
		}
	}
	step := 1
	if v.wide() {
		numbers := v.load(splat(0x30201000))
		step, keepLow = 4, func(r vec) { VPTERNLOGD(U8(0xea), numbers, low, r) } // r&low | numbers
	}
	loop("step", groups, step, func() {
		if v.wide() {
			a, b, c, d := nibbles(0, 0), nibbles(1, 0), nibbles(2, 0), nibbles(3, 0)
			for j := range 4 {
				for m, r := range v.interleave([]vec{a[j], b[j], c[j], d[j]}, VPUNPCKLBW, VPUNPCKHBW, VPUNPCKLWD, VPUNPCKHWD) {
					split(r, dst.Offset(j*nibblePlane+m*lineBytes))
				}
			}
		} else {
			for part := 0; part < lineBytes; part += v.bytes {
				for j, r := range nibbles(0, part) {
					split(r, dst.Offset(j*nibblePlane+part))
				}
			}
		}
		ADDQ(U32(4*step*lineBytes), lines.Base)
		ADDQ(U32(step*lineBytes), dst.Base)
	})
	v.end()
}

// interleave merges four vectors element by element, within each 16 bytes. It takes the unpacking
// instructions for single elements, and those for pairs of them.
func (v isa) interleave(r []vec, low, high, lowPairs, highPairs func(...Op)) (merged []vec) {
	for _, unpack := range []func(...Op){low, high} {
		a, b := v.into(unpack, r[1], r[0]), v.into(unpack, r[3], r[2])
		merged = append(merged, v.into(lowPairs, b, a), v.into(highPairs, b, a))
	}
	return merged
}

// digitSums adds up one digit of the table entries for the 64 columns of a plane.
type digitSums interface {
	add(nibbles, digits Mem) // one step
	columns() []vec          // the sums as 32-bit lanes: four runs of 16 columns, one run after the other
}

func (v isa) newDigitSums() digitSums {
	if v.wide() {
		return dotSums{v, v.load(splat(0x01010101)), []vec{v.zero(), v.zero(), v.zero(), v.zero()}}
	}
	return shuffleSums{v, []byteSums{v.newByteSums(), v.newByteSums()}}
}

// lookup reads the low digits of all steps, and the high digits of only those that have any.
// Each byte that it looks up stands for four multiply-adds.
func (v isa) lookup() {
	v.kernel("lookup", "func(dst *int32, plane *Plane, tables *Tables, groups int, ahead *Line, pace int)")
	dst := pointer("dst")
	subtract := func(sums digitSums, shift int) {
		for i, sum := range sums.columns() {
			column := i * v.lanes()
			at := dst.Offset(4 * (column/16*128 + column%16))
			VPSLLD(U8(shift), sum, sum)
			VPSUBD(sum, v.load(at), sum)
			v.move(sum, at)
		}
	}

	low, nibbles, digits := v.newDigitSums(), pointer("plane"), pointer("tables")
	ahead, pace := pointer("ahead"), parameter("pace")
	loop("low", parameter("groups"), v.stepGroups(), func() {
		for range v.stepGroups() / 2 {
			PREFETCHT1(ahead)
			ADDQ(pace, ahead.Base)
		}
		low.add(nibbles, digits)
		ADDQ(U32(v.stepGroups()*lineBytes), nibbles.Base)
		ADDQ(U8(v.bytes), digits.Base)
	})
	subtract(low, 1)

	plane, tables, left := pointer("plane"), pointer("tables"), GP64()
	MOVQ(tables.Offset(tablesWideCount), left)
	TESTQ(left, left)
	JZ(LabelRef("done"))
	high, list := v.newDigitSums(), pointer("tables")
	loop("high", left, 1, func() {
		offset := GP64()
		MOVWQZX(list.Offset(tablesWide), offset)
		high.add(plane.Idx(offset, lineBytes/groupBytes), tables.Offset(tablesHigh).Idx(offset, 1))
		ADDQ(U8(2), list.Base)
	})
	subtract(high, 1+v.digitBits())
	Label("done")
	v.end()
}

// shuffleSums is digitSums for AVX2, with a sum for each half of a line.
type shuffleSums struct {
	isa
	halves []byteSums
}

func (s shuffleSums) add(nibbles, digits Mem) {
	first, second := s.vec(), s.vec()
	VBROADCASTI128(digits, first)
	VBROADCASTI128(digits.Offset(groupBytes), second)
	for i, sum := range s.halves {
		t := s.into(VPSHUFB, nibbles.Offset(i*s.bytes), first)
		VPADDB(s.into(VPSHUFB, nibbles.Offset(lineBytes+i*s.bytes), second), t, t)
		sum.add(t)
	}
}

func (s shuffleSums) columns() (out []vec) {
	s.settle(s.halves[0])
	s.settle(s.halves[1])
	for q := range 4 {
		out = append(out, s.lane(s.halves[0], q), s.lane(s.halves[1], q))
	}
	return out
}

// dotSums is digitSums for AVX-512.
type dotSums struct {
	isa
	ones vec
	sums []vec
}

func (s dotSums) add(nibbles, digits Mem) {
	tables := s.load(digits)
	for m, sum := range s.sums {
		VPDPBUSD(s.ones, s.into(VPERMB, tables, s.load(nibbles.Offset(m*lineBytes))), sum)
	}
}

// columns undoes the order in which regroup's interleaving has left the columns.
func (s dotSums) columns() []vec {
	return s.interleave(s.sums, VPUNPCKLDQ, VPUNPCKHDQ, VPUNPCKLQDQ, VPUNPCKHQDQ)
}
