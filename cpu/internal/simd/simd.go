// Package simd holds the inner loops of the CPU backend, once for each instruction set.
// The portable versions are their specification; the assembly comes from ./gen.
// The documentation of package cpu explains the words used here, and follows one flip through the kernels.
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
	Tile         = 512 // columns in a Line
	LineBytes    = 64
	Panel        = 128  // message bits that are filtered together
	DrawStep     = 256  // Draws may write up to a multiple of this many values
	SumStep      = 8    // SumRows takes a multiple of this many rows
	MaxSumRows   = 248  // the most rows in one SumRows, whose counts must fit a byte
	MaxPull      = 128  // the most rows in a panel's Sums, which must fit 16 bits
	ListSlack    = 8    // FilterPixels and Repack may write this far past their lists
	MaxValue     = 4095 // the largest value for Tabulate: a sum of four must fit two 7-bit digits
	DistanceRows = 4
	GroupStep    = 4   // the kernels of a product take a multiple of this many groups
	MaxGroups    = 256 // the most groups of four rows in one Lookup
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

// Site returns the site that was given to RowOf.
func (r Row) Site() int { return int(r.Offset / LineBytes) }

// Spin returns the spin that was given to RowOf.
func (r Row) Spin() int32 { return int32(r.Negate) | 1 }

// GramRow is a row of one panel of a byte matrix, in the order of GramIndex.
type GramRow [Panel]uint8

// GramIndex returns where a GramRow keeps a column. The vector instructions that widen bytes to 32 bits
// also shuffle them, and this order makes them come out in the order of the columns. It moves bits:
//
//	column  a b c d e f g
//	index   a d e b f g c
func GramIndex(c int) int { return c&64 | c&12<<2 | c&32>>2 | c&3<<1 | c&16>>4 }

// Set is the kernels for one instruction set. A pointer stands for as many elements as the counts imply.
type Set struct {
	Name string

	// Draws writes 16 random bits for each of n > 0 sites. It may go on to the next multiple of
	// DrawStep, so dst and heads must both reach that far.
	Draws func(dst *uint16, n int, heads *Head, sweepProduct, key uint64)

	// SumRows adds n > 0 signed rows to dst, in tiles > 0 tiles that lie stride lines apart. Each column gets
	// bias − 4·(the number of signed rows that are −1 there), which is twice their sum if bias is twice their number.
	// While it reads rows[i], it prefetches the line that lies reach lines after that of rows[i+ahead].
	// The list must therefore have ahead more entries than n.
	SumRows func(dst *int32, first *Line, stride, tiles int, rows *Row, n, ahead, reach int, bias int16)

	// Pull adds to the Sums of each panel the flips that it lacks, as far as they have room.
	// Sums that then hold more than Scan.MostHeld rows are emptied into the crosstalk.
	Pull func(s *Scan)

	// Scan goes on with a sweep over message bits until it finishes or needs its caller.
	Scan func(s *Scan) Stop

	// FilterPixels lists every pixel that can flip, and a few that cannot. It looks only at the pixels
	// whose bit is set in among, a mask of words > 0 words. It returns the length of the list,
	// and may write ListSlack entries past it.
	FilterPixels func(dst *int32, among *uint64, words int, p *Pixels) int

	// FlipPixels decides n > 0 candidates in turn, and flips pixels as Pixels.Note does. It stops before
	// the first that the thresholds do not settle, and returns how many it has decided.
	FlipPixels func(candidates *int32, n int, p *Pixels) int

	// Repack packs 64·words > 0 spins into signs, with a set bit for −1. It lists the sites whose bit changes.
	// It returns the length of the list, and may write ListSlack entries past it.
	Repack func(dst *int32, signs *uint64, words int, spins *int8) int

	// Distances compares DistanceRows consecutive rows with a Panel of others, in tiles > 0 tiles that lie stride
	// lines apart. From dst[Panel·i + j] it subtracts twice the number of bits in which rows i and j differ.
	// It is nil where counting bits is slower than SumRows as a way to W.
	Distances func(dst *int32, rows, others *Line, stride, tiles int)

	// Tabulate makes a table from each group of four values, after shifting them right. It returns the sum and the
	// largest of their absolute values. If the largest exceeds MaxValue, the tables are meaningless.
	// Here and below, groups is a positive multiple of GroupStep.
	Tabulate func(dst *Tables, values *int32, groups, shift int) (sum, top uint32)

	// Regroup turns 4·groups lines into their nibbles, in a form private to each Set. It writes up to NibbleLines lines.
	Regroup func(dst, first *Line, groups int)

	// Lookup subtracts twice the table entries that a column's nibbles select.
	// Added to the sum from Tabulate, that is the column's product with the values.
	Lookup func(s *Stretch)

	// Compact says that Regroup writes each line of nibbles in the place of a line that it reads.
	// A whole matrix can then be regrouped once, and kept.
	Compact bool

	// These are rough nanoseconds for each Line of a product with small values. They only steer the choice between
	// ways to the same result. Vectors that are multiplied together share the cost of Regroup.
	LookupCost, RegroupCost float64
	GramCost                float64 // the same for each Line and each row of W that is computed from it
}

// Available returns the sets that this machine can run, the fastest first.
func Available() []*Set { return append(native(), &portable) }
