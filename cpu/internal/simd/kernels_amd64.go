package simd

// The assembly in kernels_amd64.s. Set documents each kernel.

func drawsAVX2(dst *uint16, n int, heads *Head, sweepProduct, key uint64)
func sumRowsAVX2(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead, reach int, bias int16)
func pullAVX2(s *Scan)
func scanAVX2(s *Scan) Stop
func filterPixelsAVX2(dst *int32, among *uint64, words int, p *Pixels) int
func repackAVX2(dst *int32, signs *uint64, words int, spins *int8) int
func tabulateAVX2(dst *Tables, values *int32, groups, shift int) (sum, top uint32)
func regroupAVX2(dst, first *Line, groups int)
func lookupAVX2(dst *int32, plane *Plane, tables *Tables, groups int, ahead *Line, pace int)

func drawsAVX512(dst *uint16, n int, heads *Head, sweepProduct, key uint64)
func sumRowsAVX512(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead, reach int, bias int16)
func pullAVX512(s *Scan)
func scanAVX512(s *Scan) Stop
func filterPixelsAVX512(dst *int32, among *uint64, words int, p *Pixels) int
func repackAVX512(dst *int32, signs *uint64, words int, spins *int8) int
func tabulateAVX512(dst *Tables, values *int32, groups, shift int) (sum, top uint32)
func distancesAVX512(dst *int32, rows, others *Line, stride, tiles int)
func regroupAVX512(dst, first *Line, groups int)

//go:noescape
func lookup1AVX512(p *pass)

//go:noescape
func lookup2AVX512(p *pass)

//go:noescape
func lookup3AVX512(p *pass)

//go:noescape
func lookup4AVX512(p *pass)

//go:noescape
func lookup5AVX512(p *pass)

func flipPixelsAVX2(candidates *int32, n int, p *Pixels) int
