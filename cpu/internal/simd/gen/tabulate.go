package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The form of simd.Tables. A subset sum is split into a low and a high digit, and the 16 digits of a group
// fill 16 bytes. All low digits come first, and then all high ones. A step is the groups that fill one vector.
// The steps whose high digits are not all 0 are wide, and a list gives the offsets of their digits.
const (
	groupBytes      = 16
	tablesHigh      = 256 * groupBytes
	tablesWide      = 2 * tablesHigh
	tablesWideCount = tablesWide + 2*128
)

func (v isa) stepGroups() int { return v.bytes / groupBytes }

// digitBits is 7 with AVX2, where lookup adds two digits within a byte.
func (v isa) digitBits() int {
	if v.wide() {
		return 8
	}
	return 7
}

func (v isa) tabulate() {
	v.kernel("tabulate", "func(dst *Tables, values *int32, groups, shift int) (sum, top uint32)")
	dst, values, groups := pointer("dst"), pointer("values"), parameter("groups")
	shift := v.broadcast(half32("shift", 0))
	zero, sum, top := v.zero(), v.zero(), v.zero()
	offset, wideCount := zeroed(), zeroed()
	loop("step", groups, v.stepGroups(), func() {
		PREFETCHT1(values.Offset(256*groupBytes).Idx(offset, 1)) // for the next stretch
		value := v.into(VPSRAVD, shift, v.load(values.Idx(offset, 1)))
		size, positive := v.into(VPABSD, value), v.into(VPMAXSD, zero, value)
		VPADDD(size, sum, sum)
		VPMAXUD(size, top, top)
		negative := v.into(VPSUBD, positive, size)
		first, second := v.subsetSums(v.into(v.or, positive, v.into(VPSLLD, U8(16), negative)))

		mask, bits := splat(0x10001*(1<<v.digitBits()-1)), U8(v.digitBits())
		low := v.into(VPACKUSWB, v.into(v.and, mask, second), v.into(v.and, mask, first))
		high := v.into(VPACKUSWB, v.into(VPSRLW, bits, second), v.into(VPSRLW, bits, first))
		v.move(low, dst.Idx(offset, 1))
		v.move(high, dst.Offset(tablesHigh).Idx(offset, 1))
		MOVW(offset.As16(), dst.Offset(tablesWide).Idx(wideCount, 2))
		ADDQ(v.anySet(high), wideCount)
		ADDQ(U8(v.bytes), offset)
	})
	MOVQ(wideCount, dst.Offset(tablesWideCount))
	Store(v.reduce(sum, VPADDD), Return("sum"))
	Store(v.reduce(top, VPMAXUD), Return("top"))
	v.end()
}

// subsetSums returns entries 0 to 7 and 8 to 15 of each group's table, as 16-bit words.
// Each value comes as two words: its positive part, which an entry takes if its bit for that value is set,
// and its negative part, which the other entries take. No entry is then below 0.
func (v isa) subsetSums(parts vec) (first, second vec) {
	term := func(bit, firstEntry int) vec {
		order := make([]uint32, 16)
		for i := range 32 {
			word := uint32(2*bit + 1 - (firstEntry+i%8)>>bit&1)
			order[i/2] |= (0x0100 + 0x0202*word) << (i % 2 * 16)
		}
		return v.into(VPSHUFB, table(fmt.Sprintf("subsets%dfrom%d", bit, firstEntry), order), parts)
	}
	three := v.into(VPADDW, term(2, 0), v.into(VPADDW, term(1, 0), term(0, 0)))
	return v.into(VPADDW, term(3, 0), three), v.into(VPADDW, term(3, 8), three)
}

// anySet returns 1 if a vector has a set bit, and 0 otherwise.
func (v isa) anySet(r vec) reg.Register {
	answer := zeroed()
	if v.wide() {
		k := K()
		VPTESTMD(r, r, k)
		KORTESTW(k, k)
	} else {
		VPTEST(r, r)
	}
	SETNE(answer.As8())
	return answer
}

// reduce combines the 32-bit lanes of a vector, which it destroys.
func (v isa) reduce(r vec, op func(...Op)) reg.Register {
	if v.wide() {
		upper := YMM()
		VEXTRACTI64X4(U8(1), r, upper)
		op(upper, r.AsY(), r.AsY())
	}
	t, out := XMM(), GP32()
	VEXTRACTI128(U8(1), r.AsY(), t)
	op(t, r.AsX(), r.AsX())
	for _, order := range []U8{0x4e, 0xb1} {
		VPSHUFD(order, r.AsX(), t)
		op(t, r.AsX(), r.AsX())
	}
	VMOVD(r.AsX(), out)
	return out
}
