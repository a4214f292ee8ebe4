package simd

// Every arm64 processor has NEON.
func native() []*Set {
	return []*Set{{
		Name:  "neon",
		Draws: drawsNEON, SumRows: sumRowsNEON, Pull: pullNEON,
		Scan: scanNEON, FilterPixels: filterPixelsNEON,
		Tabulate: tabulateNEON, Regroup: regroupNEON, Lookup: lookupNEON,
	}}
}

// The assembly in kernels_arm64.s. Set documents each kernel.

func drawsNEON(dst *uint16, n int, counter *[4]uint32, key uint64)
func sumRowsNEON(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead int, bias int32)
func pullNEON(dst *[Panel]int32, panel *GramRow, stride, origin, next int, rows *Row, n int, parity *[Panel]int32, base, twist int32)
func scanNEON(s *Scan, crosstalk *[Panel]int32, first int, mode Mode, most int) int
func filterPixelsNEON(dst *uint64, words int, p *Pixels)
func tabulateNEON(dst *Table, values *int32, groups int) (sum, top uint32)
func regroupNEON(dst *Nibbles, first *Line, groups int)
func lookupNEON(dst *int32, plane *Plane, tables *Table, groups int, ahead *Line)
