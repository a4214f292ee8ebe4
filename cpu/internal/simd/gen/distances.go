package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// distances compares four rows with four others at a time. It needs AVX-512 VPOPCNTDQ and VL.
func (v isa) distances() {
	v.kernel("distances", "func(dst *int32, rows, others *Line, stride, tiles int)")
	dst, rows, others, stride := pointer("dst"), parameter("rows"), parameter("others"), parameter("stride")
	SHLQ(U8(6), stride)
	left := GP64()
	MOVQ(U32(panel), left)
	loop("others", left, 4, func() {
		var counts [4][]vec
		for i := range counts {
			counts[i] = []vec{v.zero(), v.zero(), v.zero(), v.zero()}
		}
		at := zeroed()
		loop("tile", parameter("tiles"), 1, func() {
			var theirs [4]vec
			for j := range theirs {
				theirs[j] = v.load(Mem{Base: others, Index: at, Scale: 1, Disp: j * lineBytes})
				PREFETCHT0(Mem{Base: others, Index: at, Scale: 1, Disp: (4 + j) * lineBytes})
			}
			for i := range counts {
				mine := v.load(Mem{Base: rows, Index: at, Scale: 1, Disp: i * lineBytes})
				for j, count := range counts[i] {
					VPADDD(v.into(VPOPCNTD, v.into(v.xor, mine, theirs[j])), count, count)
				}
			}
			ADDQ(stride, at)
		})
		totals := v.sumLanes(counts)
		VPADDD(totals, totals, totals)
		for i := range counts {
			part, old := XMM(), XMM()
			VEXTRACTI32X4(U8(i), totals, part)
			VMOVDQU32(dst.Offset(4*panel*i), old)
			VPSUBD(part, old, old)
			VMOVDQU32(old, dst.Offset(4*panel*i))
		}
		ADDQ(U8(16), dst.Base)
		ADDQ(U32(4*lineBytes), others)
	})
	v.end()
}

// sumLanes returns a vector whose lane 4i+j is the sum of all lanes of r[i][j].
func (v isa) sumLanes(r [4][]vec) vec {
	// fold halves the number of lanes that each of two vectors takes, and merges the two.
	fold := func(low, high func(...Op), a, b vec) vec {
		return v.into(VPADDD, v.into(low, b, a), v.into(high, b, a))
	}
	quarters := func(order U8) func(...Op) {
		return func(o ...Op) { VSHUFI32X4(order, o[0], o[1], o[2]) }
	}
	var rows [4]vec
	for i, c := range r {
		rows[i] = fold(VPUNPCKLQDQ, VPUNPCKHQDQ, fold(VPUNPCKLDQ, VPUNPCKHDQ, c[0], c[1]), fold(VPUNPCKLDQ, VPUNPCKHDQ, c[2], c[3]))
	}
	even, odd := quarters(0x88), quarters(0xdd)
	return fold(even, odd, fold(even, odd, rows[0], rows[1]), fold(even, odd, rows[2], rows[3]))
}
