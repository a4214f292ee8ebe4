// Command gen writes the AVX2 and AVX-512 assembly of package simd.
// Each kernel is described once, over the operations in isa.go.
package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func main() {
	for _, v := range []isa{{name: "AVX2", bytes: 32}, {name: "AVX512", bytes: 64}} {
		v.draws()
		v.sumRows()
		scanner{isa: v}.pull()
		scanner{isa: v}.scan()
		v.filterPixels()
		v.repack()
		v.tabulate()
		if v.wide() {
			v.distances()
			v.regroupDots()
			for terms := 1; terms <= passTerms; terms++ {
				v.lookupDots(terms)
			}
		} else {
			v.regroup()
			v.lookup()
			v.flipPixels()
		}
	}
	Generate()
}
