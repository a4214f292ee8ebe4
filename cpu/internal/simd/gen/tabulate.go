package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of simd.Tables: digits, a list, and its length. One digit of a group's 16 entries fills 16 bytes.
const (
	groupBytes  = 16
	tablesList  = 2 * 256 * groupBytes
	tablesCount = tablesList + 256
)

// tabulator emits what the two forms of Tabulate share.
type tabulator struct {
	isa
	dst      Mem
	sum, top vec
}

func (v isa) beginTabulate() tabulator {
	v.kernel("tabulate", "func(dst *Tables, values *int32, groups, shift int) (sum, top uint32)")
	return tabulator{v, pointer("dst"), v.zero(), v.zero()}
}

// eachStep emits the loop over vectors of values. It calls store with their subsetSums.
func (t tabulator) eachStep(store func(first, second vec)) {
	values, shift, zero := pointer("values"), t.broadcast(half32("shift", 0)), t.zero()
	loop("step", parameter("groups"), t.bytes/groupBytes, func() {
		value := t.into(VPSRAVD, shift, t.load(values))
		size, positive := t.into(VPABSD, value), t.into(VPMAXSD, zero, value)
		VPADDD(size, t.sum, t.sum)
		VPMAXUD(size, t.top, t.top)
		negative := t.into(VPSUBD, positive, size)
		store(t.subsetSums(t.into(t.or, positive, t.into(VPSLLD, U8(16), negative))))
		ADDQ(U8(t.bytes), values.Base)
	})
}

// finish stores the length of the list, and returns.
func (t tabulator) finish(count reg.Register) {
	MOVQ(count, t.dst.Offset(tablesCount))
	Store(t.reduce(t.sum, VPADDD), Return("sum"))
	Store(t.reduce(t.top, VPMAXUD), Return("top"))
	t.end()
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
