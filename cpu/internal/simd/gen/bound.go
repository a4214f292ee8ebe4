package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// bound is a simd.Bound in registers.
type bound struct {
	isa
	top, fall, slope vec
}

func (v isa) newBound(at Mem) bound {
	return bound{v, v.broadcast(at), v.broadcast(at.Offset(4)), v.broadcast(at.Offset(8))}
}

// signedBits returns Bound.bits of each draw times its spin, as floats, for a vector at each of the sites.
func (b bound) signedBits(draws, spins Mem, sites []int) []vec {
	u := make([]vec, len(sites))
	inStages(len(sites),
		func(i int) { u[i] = b.into(VPMOVZXWD, draws.Offset(2*sites[i])) },
		func(i int) { VCVTDQ2PS(u[i], u[i]) },
		func(i int) {
			rest := b.load(u[i])
			VFNMADD213PS(b.top, b.fall, rest)
			VPSUBD(u[i], rest, u[i])
		},
		func(i int) { b.pick(three(VPSIGND), VPMULLD)(b.into(VPMOVSXBD, spins.Offset(sites[i])), u[i], u[i]) },
		func(i int) { VCVTDQ2PS(u[i], u[i]) },
	)
	return u
}

// inStages emits each stage for n vectors before the next stage. An instruction then seldom waits
// for its operands in the processor's scheduler, which is small.
func inStages(n int, stages ...func(i int)) {
	for _, stage := range stages {
		for i := range n {
			stage(i)
		}
	}
}
