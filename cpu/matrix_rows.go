package cpu

import "github.com/spinmark/spinmark/cpu/internal/simd"

// rowList names flipped spins. It must have rowSlack entries of spare capacity.
type rowList []simd.Row

const (
	rowsAhead = 24
	rowSlack  = simd.SumStep + rowsAhead
)

// addFlips adds 2·spin·row for each flip to dst, which covers whole tiles from firstTile on.
// It overwrites the list's spare capacity.
func (m *matrix) addFlips(kernels *simd.Set, dst []int32, firstTile int, flips rowList) {
	padded := flips[: roundUp(len(flips), simd.SumStep) : len(flips)+rowSlack]
	*(*[simd.SumStep]simd.Row)(padded[len(flips):][:simd.SumStep]) = m.padding
	ahead, reach := 0, max(m.stride, 2) // prefetch the next tile, or the one after if they are adjacent,
	if len(dst) == simd.Tile {
		ahead, reach = rowsAhead, 0 // or later rows of the only one
	}
	for i := 0; i < len(flips); i += simd.MaxSumRows {
		kernels.SumRows(&dst[0], m.line(firstTile, 0), m.stride, len(dst)/simd.Tile,
			&padded[i], min(len(padded)-i, simd.MaxSumRows), ahead, reach, 2*int16(min(len(flips)-i, simd.MaxSumRows)))
	}
}

// In tiles, each line of a row lies on another page of memory. Sweeps read whole rows in random order, so they
// gain from a second copy with each row in one piece, once the pages outnumber what the processor can translate
// at hand. Past the upper size the copy's memory is better spent on W.
const leastCopiedBytes, mostCopiedBytes = 4 << 20, 64 << 20

// copiedLines is the distance between rows of the copy. It is odd, which spreads them over the cache's sets.
func (m *matrix) copiedLines() int { return m.tiles | 1 }

// carveCopy makes room for that copy, if it pays. Its tiles are one line apart.
func (m *matrix) carveCopy(a *arena) {
	lines := m.copiedLines() * m.stride
	if bytes := lines * simd.LineBytes; m.tiles == 1 || bytes < leastCopiedBytes || bytes > mostCopiedBytes {
		return
	}
	m.byRow = &matrix{lines: carve[simd.Line](a, lines), stride: 1, padding: paddingOf(m.spare * m.copiedLines())}
}

func (m *matrix) fillCopy() {
	if m.byRow == nil {
		return
	}
	for row := range m.rows {
		for tile := range m.tiles {
			m.byRow.lines[row*m.copiedLines()+tile] = *m.line(tile, row)
		}
	}
}

// addWholeRows is addFlips on all tiles. It destroys the list.
func (m *matrix) addWholeRows(kernels *simd.Set, dst []int32, flips rowList) {
	if m.byRow != nil {
		for i := range flips {
			flips[i].Offset *= uint32(m.copiedLines())
		}
		m = m.byRow
	}
	m.addFlips(kernels, dst, 0, flips)
}

// A flip prefetches so many lines of its row at most. More gain nothing.
const prefetchedLines = 10

// prefetch locates the first lines that addWholeRows reads, in the rows from the given one on.
func (m *matrix) prefetch(row int) simd.Prefetch {
	lines, rowLines := min(m.tiles, prefetchedLines), 1
	if m.byRow != nil {
		m, rowLines = m.byRow, m.copiedLines()
	}
	step := m.stride * simd.LineBytes
	return simd.Prefetch{First: &m.lines[row*rowLines], Row: rowLines * simd.LineBytes, Step: step, End: lines * step}
}

func paddingOf(spare int) (padding [simd.SumStep]simd.Row) {
	for i := range padding {
		padding[i] = simd.RowOf(spare, 1)
	}
	return padding
}
