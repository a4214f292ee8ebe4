package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const (
	tableBytes  = 32              // 16 low digits, then 16 high ones
	nibblePlane = 257 * lineBytes // a simd.Plane
)

// tabulate splits each subset sum into two 7-bit digits, so that two entries still add within a byte.
func (v isa) tabulate() {
	v.kernel("tabulate", "func(dst *Table, values *int32, groups int) (sum, top uint32)")
	dst, values, groups := pointer("dst"), pointer("values"), parameter("groups")
	var signs [4]vec
	for b := range signs {
		words := make([]uint32, 8)
		for i := range 16 {
			words[i/2] |= uint32(uint16(2*(i>>b&1)-1)) << (i % 2 * 16)
		}
		signs[b] = v.load(table("subsets"+string(rune('0'+b)), words))
	}
	zero, sum, top := v.zero(), v.zero(), v.zero()
	loop("pair", groups, 2, func() {
		sizes := v.into(VPABSD, values)
		VPADDD(sizes, sum, sum)
		VPMAXUD(sizes, top, top)
		for g := range 2 {
			var entries vec
			for b, sign := range signs {
				t := v.into(VPBROADCASTW, values.Offset(16*g+4*b))
				VPSIGNW(sign, t, t)
				VPMAXSW(zero, t, t)
				if b > 0 {
					VPADDW(entries, t, t)
				}
				entries = t
			}
			digits := v.into(VPACKUSWB, v.into(VPSRLW, U8(7), entries), v.into(v.and, splat(0x007f007f), entries))
			VPERMQ(U8(0xd8), digits, digits)
			v.move(digits, dst.Offset(g*tableBytes))
		}
		ADDQ(U8(32), values.Base)
		ADDQ(U8(2*tableBytes), dst.Base)
	})
	reduce := func(r vec, op func(...Op), name string) {
		t, out := XMM(), GP32()
		VEXTRACTI128(U8(1), r, t)
		op(t, r.AsX(), r.AsX())
		for _, order := range []U8{0x4e, 0xb1} {
			VPSHUFD(order, r.AsX(), t)
			op(t, r.AsX(), r.AsX())
		}
		VMOVD(r.AsX(), out)
		Store(out, Return(name))
	}
	reduce(sum, VPADDD, "sum")
	reduce(top, VPMAXUD, "top")
	v.end()
}

func (v isa) regroup() {
	v.kernel("regroup", "func(dst *Nibbles, first *Line, groups int)")
	dst, lines, groups := pointer("dst"), pointer("first"), parameter("groups")
	low := v.load(splat(0x0f0f0f0f))
	loop("group", groups, 1, func() {
		for part := 0; part < lineBytes; part += v.bytes {
			rows := make([]vec, 4)
			for b := range rows {
				rows[b] = v.load(lines.Offset(b*lineBytes + part))
			}
			v.transposeBits(rows)
			for j, r := range rows {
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
	v.kernel("lookup", "func(dst *int32, plane *Plane, tables *Table, groups int, ahead *Line)")
	sums := make([][2]byteSums, lineBytes/v.bytes) // by vector, then digit
	for i := range sums {
		sums[i] = [2]byteSums{v.newByteSums(), v.newByteSums()}
	}
	dst, nibbles, tables, groups := pointer("dst"), pointer("plane"), pointer("tables"), parameter("groups")
	ahead := pointer("ahead")
	loop("pair", groups, 2, func() {
		PREFETCHT1(ahead)
		ADDQ(U8(lineBytes), ahead.Base)
		var digits [2][2]vec // by digit, then group
		for d := range digits {
			for g := range 2 {
				digits[d][g] = v.vec()
				if from := tables.Offset(g*tableBytes + 16*d); v.wide() {
					VBROADCASTI32X4(from, digits[d][g])
				} else {
					VBROADCASTI128(from, digits[d][g])
				}
			}
		}
		for i := range sums {
			first, second := v.load(nibbles.Offset(i*v.bytes)), v.load(nibbles.Offset(lineBytes+i*v.bytes))
			for d := range digits {
				t := v.into(VPSHUFB, first, digits[d][0])
				VPADDB(v.into(VPSHUFB, second, digits[d][1]), t, t)
				sums[i][d].add(t)
			}
		}
		ADDQ(U32(2*lineBytes), nibbles.Base)
		ADDQ(U8(2*tableBytes), tables.Base)
	})
	for i, s := range sums {
		v.settle(s[0])
		v.settle(s[1])
		for q := range 4 {
			low, high, at := v.lane(s[0], q), v.lane(s[1], q), dst.Offset(4*128*q+i*v.bytes)
			VPSLLD(U8(7), high, high)
			VPADDD(high, low, low)
			VPADDD(low, low, low)
			VPSUBD(low, v.load(at), low)
			v.move(low, at)
		}
	}
	v.end()
}
