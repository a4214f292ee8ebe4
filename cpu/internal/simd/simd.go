// Package simd holds the inner loops of the CPU backend, once for each instruction set.
// The portable versions are their specification; the assembly comes from ./gen.
//
// # Tiles
//
// A bit matrix is cut into tiles of 512 columns, and a tile stores one 64-byte Line for each row.
// Column c of a line is bit c/16 of its 32-bit word c%16. With this order, shifts and masks
// alone turn its bits into 32-bit lanes in column order. A set bit stands for −1.
package simd

//go:generate go run -C gen . -out ../kernels_amd64.s
//go:generate go run -C gen ./neon -out ../kernels_arm64.s

// Sizes that the kernels fix.
const (
	Tile       = 512 // columns in a Line
	LineBytes  = 64
	Panel      = 128  // message bits that are filtered together
	DrawStep   = 256  // Draws may write up to a multiple of this many values
	SumStep    = 8    // SumRows takes a multiple of this many rows,
	MaxSumRows = 248  // and counts in bytes
	MaxPull    = 128  // rows in a panel's Sums, which have 16 bits
	ListSlack  = 8    // FilterPixels and Repack may write this far past their lists
	MaxValue   = 4095 // four values must sum to two 7-bit digits
	MaxGroups  = 256  // of four rows, in one Lookup
)

// Line is one row of a tile. Its 32-bit word d is half d%2 of element d/2.
type Line [8]uint64

// Row names a row of a matrix and a sign for it.
type Row struct {
	Offset uint32 // the row's index times LineBytes
	Negate uint32 // all ones for −1, or 0
}

// RowOf returns the row of a site, with a spin for its sign.
func RowOf(site, spin int) Row {
	return Row{Offset: uint32(site) * LineBytes, Negate: uint32(spin >> 1)}
}

// GramRow is a row of one panel of a byte matrix, in the order of GramIndex.
type GramRow [Panel]uint8

// GramIndex returns where a GramRow keeps column c: where unpacking and widening put it in lane c.
func GramIndex(c int) int { return c&64 | c&12<<2 | c&32>>2 | c&3<<1 | c&16>>4 }

// Table holds the 16 subset sums of four values, in a form private to each Set.
type Table [16]uint16

// Nibbles is a stretch of a tile with four rows to a byte: element [j][g] holds rows 4g to 4g+3.
// Its byte 4d+q is column 128q + 16j + d.
type Nibbles [8]Plane

// Plane is the part of Nibbles that covers 64 columns. It fits the L1 cache.
// Its spare line keeps the eight planes, which are written together, out of the same sets of that cache.
type Plane [MaxGroups + 1][LineBytes]uint8

// Set is the kernels for one instruction set. A pointer stands for as many elements as the counts imply.
type Set struct {
	Name string

	// Draws writes the 16-bit halves of Philox blocks for at least n > 0 sites.
	// It reads the heads of all the sites that it writes.
	Draws func(dst *uint16, n int, heads *Head, sweepProduct, key uint64)

	// SumRows adds bias − 4·(how many of n > 0 signed rows have the bit set) to each column of
	// tiles > 0 tiles that lie stride lines apart. It prefetches, reach lines on, the row that is ahead
	// places later in the list, which must therefore exist.
	SumRows func(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead, reach int, bias int16)

	// Pull adds to the Sums of each panel the flips that it lacks, as far as they have room.
	// Sums that then hold more than Scan.MostHeld rows are emptied into the crosstalk.
	Pull func(s *Scan)

	// Scan goes on with a sweep over message bits until it finishes or needs its caller.
	Scan func(s *Scan) Stop

	// FilterPixels lists every pixel that can flip, and a few more, among those of words > 0 words of bits.
	// It returns how many there are, and may write up to ListSlack more.
	FilterPixels func(dst *int32, among *uint64, words int, p *Pixels) int

	// FlipPixels decides n > 0 candidates in turn, and flips pixels as Pixels.Note does. It stops before
	// the first that the thresholds do not settle, and returns how many it has decided.
	FlipPixels func(candidates *int32, n int, p *Pixels) int

	// Repack sets the bits of words > 0 words of signs for the spins of −1, and clears the others.
	// It lists the bits that change, as FilterPixels lists pixels.
	Repack func(dst *int32, signs *uint64, words int, spins *int8) int

	// Tabulate makes a Table from each four values, for an even number of groups > 0. It returns the
	// sum and the largest of their sizes. Past MaxValue the tables are meaningless.
	Tabulate func(dst *Table, values *int32, groups int) (sum, top uint32)

	// Regroup fills the first groups > 0 of dst from 4·groups lines.
	Regroup func(dst *Nibbles, first *Line, groups int)

	// Lookup subtracts twice the table entries that a column's nibbles select, for an even number of
	// groups > 0. Added to the sum from Tabulate, that is the column's product with the values.
	// For plane j, dst points at column 16j of the tile. It prefetches groups/2 lines from ahead.
	Lookup func(dst *int32, plane *Plane, tables *Table, groups int, ahead *Line)
}

// Available returns the sets that this machine can run, the fastest first.
func Available() []*Set { return append(native(), &portable) }
