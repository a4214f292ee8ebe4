package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
)

const (
	swatchWidth = 18
	swatchSpace = swatchWidth + 4 // from the start of an entry to its text
	legendRow   = 12
	legendGap   = 10
)

// key is one entry of a legend. Layers of equal label draw their swatches on top of each other.
type key struct {
	label  string
	rank   int // entries are listed by the lowest rank of their keys
	swatch func(s surface, middle vg.Point)
}

// The ranks: the data, what it is compared with, and then notes on both.
const (
	seriesRank = iota
	lineRank
	areaRank
	noteRank
)

func lineKey(label string, p pen) key {
	return key{label, lineRank, func(s surface, at vg.Point) {
		s.stroke([][]vg.Point{segment(at.X-swatchWidth/2, at.Y, at.X+swatchWidth/2, at.Y)}, p)
	}}
}

func markerKey(label string, form shape, c Color, open bool) key {
	rank := seriesRank
	if open && c == Black {
		rank = noteRank
	}
	return key{label, rank, func(s surface, at vg.Point) { markers(s, []vg.Point{at}, form, c, open) }}
}

func areaKey(label string, shade color.RGBA) key {
	half := vg.Point{X: swatchWidth / 2, Y: 4}
	return key{label, areaRank, func(s surface, at vg.Point) {
		s.fill([][]vg.Point{rectangle(at.Sub(half), at.Add(half))}, shade)
	}}
}

type legendEntry struct {
	lines []label
	keys  []key // the first lies on top
}

// legendEntries gathers the keys by label. A label that is wider than room takes several lines.
func legendEntries(keys []key, room vg.Length) (entries []legendEntry) {
	slices.SortStableFunc(keys, func(a, b key) int { return a.rank - b.rank })
	index := map[string]int{}
	for _, k := range keys {
		if k.label == "" {
			continue
		}
		if _, seen := index[k.label]; !seen {
			index[k.label] = len(entries)
			entries = append(entries, legendEntry{lines: newLabel(k.label, smallSize).wrap(room)})
		}
		e := &entries[index[k.label]]
		e.keys = append(e.keys, k)
	}
	return entries
}

type legendColumn []legendEntry

func (c legendColumn) size() (width vg.Length, rows int) {
	for _, e := range c {
		for _, line := range e.lines {
			width = max(width, swatchSpace+line.width())
		}
		rows += len(e.lines)
	}
	return width, rows
}

// legend lies under the panels, where it can hide no data, in as many columns as fit.
type legend struct {
	columns []legendColumn
	left    vg.Length
	rows    int
}

func newLegend(keys []key, width vg.Length) (l legend) {
	const margin = 3
	entries := legendEntries(keys, width-swatchSpace-2*margin)
	for length := 1; length <= len(entries); length++ {
		l = legend{columns: slices.Collect(slices.Chunk(legendColumn(entries), length))}
		used := vg.Length(-legendGap)
		for _, c := range l.columns {
			w, rows := c.size()
			used += w + legendGap
			l.rows = max(l.rows, rows)
		}
		l.left = (width - used) / 2
		if l.left >= margin {
			break
		}
	}
	return l
}

func (l legend) height() vg.Length { return vg.Length(l.rows)*legendRow + 4 }

func (l legend) draw(s surface) {
	x := l.left
	for _, c := range l.columns {
		y := l.height() - legendRow + 2
		for _, e := range c {
			for _, k := range slices.Backward(e.keys) {
				k.swatch(s, vg.Point{X: x + swatchWidth/2, Y: y + 3})
			}
			for _, line := range e.lines {
				s.text(vg.Point{X: x + swatchSpace, Y: y}, line, start)
				y -= legendRow
			}
		}
		width, _ := c.size()
		x += width + legendGap
	}
}
