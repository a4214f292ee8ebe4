package cpu

import "github.com/spinmark/spinmark/cpu/internal/simd"

// rowList names the row and the new spin of each flipped site. It must have rowSlack entries of spare capacity.
type rowList []simd.Row

const (
	fewRows   = 48 // a tile of fewer rows is added before the next can arrive, so prefetches go twice as far
	rowsAhead = 24
	rowSlack  = simd.SumStep + rowsAhead
)

// addFlips adds 2·spin·row for each flip to dst, which covers whole tiles from firstTile on.
// It overwrites the list's spare capacity.
func (m *matrix) addFlips(kernels *simd.Set, dst []int32, firstTile int, flips rowList) {
	padded := flips[: roundUp(len(flips), simd.SumStep) : len(flips)+rowSlack]
	*(*[simd.SumStep]simd.Row)(padded[len(flips):][:simd.SumStep]) = m.padding
	// While SumRows adds a row in one tile, it prefetches the same row in the next tile, or in the one after
	// that if tiles are adjacent lines. With only one tile, it prefetches a later row of the list instead.
	ahead, reach := 0, max(m.stride, 2)
	if len(flips) < fewRows {
		reach *= 2
	}
	if len(dst) == simd.Tile {
		ahead, reach = rowsAhead, 0
	}
	for i := 0; i < len(flips); i += simd.MaxSumRows {
		kernels.SumRows(&dst[0], m.line(firstTile, 0), m.stride, len(dst)/simd.Tile,
			&padded[i], min(len(padded)-i, simd.MaxSumRows), ahead, reach, 2*int16(min(len(flips)-i, simd.MaxSumRows)))
	}
}

// A matrix whose size is between these is stored a second time, with each row in one piece. Sweeps read
// whole rows in random order, and in tiles each line of a row lies on another page of memory. That is slow
// once the pages no longer fit the TLB. Past the upper size, the copy's memory is better spent on W.
const leastCopiedBytes, mostCopiedBytes = 4 << 20, 64 << 20

// copiedLines is the distance between rows of the copy. It is odd, which spreads them over the cache's sets.
func (m *matrix) copiedLines() int { return m.tiles | 1 }

// carveCopy makes room for m.byRow, if the matrix has a size at which the copy pays.
// In the copy a row's next tile is the next line, so its stride is 1.
func (m *matrix) carveCopy(a *arena) {
	lines := m.copiedLines() * m.stride
	if bytes := lines * simd.LineBytes; m.tiles == 1 || bytes < leastCopiedBytes || bytes > mostCopiedBytes {
		return
	}
	m.copyLines = carve[simd.Line](a, lines)
}

func (m *matrix) fillCopy() {
	if m.copyLines == nil {
		return
	}
	m.byRow = &matrix{lines: m.copyLines, stride: 1, padding: paddingOf(m.spare * m.copiedLines())}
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

// A flip prefetches at most this many lines of its row of the code. More gain nothing.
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
