package figure

import (
	"cmp"
	"fmt"

	"gonum.org/v1/plot/vg"
)

// Sizes in points. Two columns fill the width of a journal page.
const (
	panelWidth, panelHeight = 252, 190
	marginLeft, marginRight = 50, 10
	marginTop, marginBottom = 19, 33
	titleHeight             = 18
	labelSize, smallSize    = 10.5, 9
	tickSize                = 10
	leastSize               = 8 // of any text in a panel that stands alone, and of subscripts and exponents
)

// columnWidth is that of a journal's column.
const columnWidth = 86 * vg.Millimeter

// layout is a figure with its geometry worked out.
type layout struct {
	Figure
	columns       int
	cell          vg.Point  // the size of a panel with its margins
	left, top     vg.Length // the margins that vary
	scales        [][2]scale
	sizes         markerSizes
	legend        legend
	width, height vg.Length
}

func (f Figure) layout() layout {
	if f.alone {
		return f.arrange(1, vg.Point{X: columnWidth, Y: 200})
	}
	cell := vg.Point{X: panelWidth, Y: panelHeight}
	columns := max(1, min(cmp.Or(f.Columns, 2), len(f.Panels)))
	if columns == 1 {
		cell = cell.Scale(1.4)
	}
	return f.arrange(columns, cell)
}

// stacked is the layout for a phone: one narrow column.
func (f Figure) stacked() layout { return f.arrange(1, vg.Point{X: panelWidth, Y: panelHeight}) }

func (f Figure) arrange(columns int, cell vg.Point) layout {
	l := layout{Figure: f, columns: columns, cell: cell, left: marginLeft, top: marginTop}
	for _, p := range f.Panels {
		x, y := p.scales()
		l.scales = append(l.scales, [2]scale{x, y})
	}
	if f.alone {
		l.left, l.top = l.scales[0][1].labelOffset()+labelSize, labelSize-2 // room for a tick's label at the top
	}
	l.sizes = l.sizeMarkers()
	var keys []key
	for i, p := range f.Panels {
		for _, layer := range p.Layers {
			keys = append(keys, layer.keys(l.frame(nil, i))...)
		}
	}
	rows := max(1, (len(f.Panels)+columns-1)/columns)
	l.width = cell.X * vg.Length(columns)
	l.legend = newLegend(keys, l.width)
	l.height = cell.Y*vg.Length(rows) + l.legend.height()
	if f.Title != "" {
		l.height += titleHeight
	}
	return l
}

// frame returns the data area of panel i. Its size is known before its place, which needs the height of the whole.
func (l layout) frame(s surface, i int) frame {
	left := l.cell.X * vg.Length(i%l.columns)
	upper := l.height - l.cell.Y*vg.Length(i/l.columns)
	if l.Title != "" {
		upper -= titleHeight
	}
	f := frame{surface: s, x: l.scales[i][0], y: l.scales[i][1], left: l.left, sizes: l.sizes}
	f.area.Min = vg.Point{X: left + l.left, Y: upper - l.cell.Y + marginBottom}
	f.area.Max = vg.Point{X: left + l.cell.X - marginRight, Y: upper - l.top}
	return f
}

func (l layout) draw(s surface) {
	if l.Title != "" {
		room := 0.82 * l.width // a browser that lacks the font draws a wider one
		s.text(vg.Point{X: l.width / 2, Y: l.height - 13}, fitLabel(l.Title, room, 0), centre)
	}
	for i, p := range l.Panels {
		if letter := l.letter(i); letter != "" {
			p.Title = letter + " " + p.Title
		}
		p.draw(l.frame(s, i))
	}
	l.legend.draw(s)
}

// letter returns "(a)" for the first of several panels, and so on.
func (f Figure) letter(panel int) string {
	if len(f.Panels) < 2 || len(f.Panels) > 26 {
		return ""
	}
	return fmt.Sprintf("(%c)", 'a'+panel)
}
