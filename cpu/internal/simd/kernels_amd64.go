package simd

// The assembly in kernels_amd64.s. Set documents each kernel.

func drawsAVX2(dst *uint16, n int, counter *[4]uint32, key uint64)
func sumRowsAVX2(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead int, bias int32)
func pullAVX2(dst *[Panel]int32, panel *GramRow, stride, origin, next int, rows *Row, n int, parity *[Panel]int32, base, twist int32)
func scanAVX2(s *Scan, crosstalk *[Panel]int32, first int, mode Mode, most int) int
func filterPixelsAVX2(dst *uint64, words int, p *Pixels)
func regroupAVX2(dst *Nibbles, first *Line, groups int)
func lookupAVX2(dst *int32, plane *Plane, tables *Table, groups int, ahead *Line)

func drawsAVX512(dst *uint16, n int, counter *[4]uint32, key uint64)
func sumRowsAVX512(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead int, bias int32)
func pullAVX512(dst *[Panel]int32, panel *GramRow, stride, origin, next int, rows *Row, n int, parity *[Panel]int32, base, twist int32)
func scanAVX512(s *Scan, crosstalk *[Panel]int32, first int, mode Mode, most int) int
func filterPixelsAVX512(dst *uint64, words int, p *Pixels)
func regroupAVX512(dst *Nibbles, first *Line, groups int)
func lookupAVX512(dst *int32, plane *Plane, tables *Table, groups int, ahead *Line)

func tabulateAVX2(dst *Table, values *int32, groups int) (sum, top uint32)
