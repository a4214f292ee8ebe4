package figure

import (
	"image/color"

	"gonum.org/v1/plot/vg"
)

const (
	swatchWidth = 18
	legendRow   = 13
	legendGap   = 12
)

// key is one entry of a legend. Layers of equal label draw their swatches on top of each other.
type key struct {
	label  string
	swatch func(s surface, middle vg.Point)
}

func lineKey(label string, p pen) key {
	return key{label, func(s surface, at vg.Point) {
		s.stroke([][]vg.Point{segment(at.X-swatchWidth/2, at.Y, at.X+swatchWidth/2, at.Y)}, p)
	}}
}

func markerKey(label string, form shape, c Color, open bool) key {
	return key{label, func(s surface, at vg.Point) { markers(s, []vg.Point{at}, form, c, open) }}
}

func areaKey(label string, shade color.RGBA) key {
	half := vg.Point{X: swatchWidth / 2, Y: 4}
	return key{label, func(s surface, at vg.Point) { s.fill([][]vg.Point{rectangle(at.Sub(half), at.Add(half))}, shade) }}
}

type legendEntry struct {
	label label
	keys  []key
}

func (e legendEntry) width() vg.Length { return swatchWidth + 4 + e.label.width() + legendGap }

// legend lies under the panels, where it can hide no data, in centred rows.
type legend struct {
	rows  [][]legendEntry
	width vg.Length
}

func newLegend(keys []key, width vg.Length) legend {
	var entries []legendEntry
	index := map[string]int{}
	for _, k := range keys {
		if k.label == "" {
			continue
		}
		if _, seen := index[k.label]; !seen {
			index[k.label] = len(entries)
			entries = append(entries, legendEntry{label: fitLabel(k.label, smallSize, width-swatchWidth-2*legendGap)})
		}
		entries[index[k.label]].keys = append(entries[index[k.label]].keys, k)
	}
	l, used := legend{width: width}, width
	for _, e := range entries {
		if used += e.width(); used > width {
			l.rows, used = append(l.rows, nil), e.width()
		}
		l.rows[len(l.rows)-1] = append(l.rows[len(l.rows)-1], e)
	}
	return l
}

func (l legend) height() vg.Length { return vg.Length(len(l.rows))*legendRow + 4 }

func (l legend) draw(s surface) {
	for i, row := range l.rows {
		x, y := (l.width+legendGap)/2, l.height()-vg.Length(i+1)*legendRow+2
		for _, e := range row {
			x -= e.width() / 2
		}
		for _, e := range row {
			for _, k := range e.keys {
				k.swatch(s, vg.Point{X: x + swatchWidth/2, Y: y + 3})
			}
			s.text(vg.Point{X: x + swatchWidth + 4, Y: y}, e.label, start)
			x += e.width()
		}
	}
}
