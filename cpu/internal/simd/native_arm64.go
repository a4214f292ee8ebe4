package simd

// Every arm64 processor has NEON.
func native() []*Set {
	return []*Set{{
		Name:  "neon",
		Draws: drawsNEON, SumRows: sumRowsNEON, Pull: pullNEON,
		Scan: scanNEON, FilterPixels: filterPixelsNEON, FlipPixels: flipPixels, Repack: repackNEON,
		Tabulate: tabulateNEON, Regroup: regroupNEON, Lookup: byPlanes(lookupNEON),
		LookupCost: 4, RegroupCost: 4, GramCost: 1,
	}}
}

// The assembly in kernels_arm64.s. Set documents each kernel.

func drawsNEON(dst *uint16, n int, heads *Head, sweepProduct, key uint64)
func sumRowsNEON(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead, reach int, bias int16)
func pullNEON(s *Scan)
func scanNEON(s *Scan) Stop
func filterPixelsNEON(dst *int32, among *uint64, words int, p *Pixels) int
func repackNEON(dst *int32, signs *uint64, words int, spins *int8) int
func tabulateNEON(dst *Tables, values *int32, groups, shift int) (sum, top uint32)
func regroupNEON(dst, first *Line, groups int)
func lookupNEON(dst *int32, plane *Plane, tables *Tables, groups int, ahead *Line, pace int)
