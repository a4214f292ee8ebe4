// Package figure draws multi-panel scientific figures as SVG, PDF and PNG, and gathers them with
// tables in one self-contained HTML page.
//
// A figure is plain data. NaN and infinite values are left out, and a panel without data says so.
//
// Labels are Unicode. Between dollar signs letters are italic, and _ and ^ lower or raise the next
// character or {group}: "$E_b/N_0$ (dB)". Pass text that a user chose through Literal.
package figure

import (
	"cmp"
	"fmt"

	"gonum.org/v1/plot/vg"
)

// Figure is a grid of panels over one shared legend.
type Figure struct {
	Name    string // of its files, without extension
	Title   string // drawn above the panels; may be empty
	Caption string // plain text under the figure in a Page
	Columns int    // 0 means two, or one for a single panel
	Panels  []Panel
}

// Panel is one pair of axes. The panels of a figure are lettered (a), (b), …
type Panel struct {
	Title  string
	X, Y   Axis
	Layers []Layer // drawn in order, shaded ones first
}

// Add appends layers to the panel.
func (p *Panel) Add(layers ...Layer) { p.Layers = append(p.Layers, layers...) }

// Sizes in points. Two columns fill the width of a journal page.
const (
	panelWidth, panelHeight = 252, 190
	marginLeft, marginRight = 50, 10
	marginTop, marginBottom = 19, 33
	titleHeight             = 18
	labelSize, smallSize    = 10.5, 9
)

// layout is a figure with its geometry worked out.
type layout struct {
	Figure
	columns       int
	cell          vg.Point
	legend        legend
	scales        [][2]scale
	width, height vg.Length
}

func (f Figure) layout() layout {
	columns := max(1, min(cmp.Or(f.Columns, 2), len(f.Panels)))
	if columns == 1 {
		return f.arrange(1, 1.4)
	}
	return f.arrange(columns, 1)
}

// stacked is the layout for a phone: one narrow column.
func (f Figure) stacked() layout { return f.arrange(1, 1) }

func (f Figure) arrange(columns int, enlargement vg.Length) layout {
	l := layout{Figure: f, columns: columns, cell: vg.Point{X: panelWidth, Y: panelHeight}.Scale(enlargement)}
	var keys []key
	for _, p := range f.Panels {
		x, y := p.scales()
		l.scales = append(l.scales, [2]scale{x, y})
		for _, layer := range p.Layers {
			keys = append(keys, layer.keys(y)...)
		}
	}
	rows := max(1, (len(f.Panels)+l.columns-1)/l.columns)
	l.width = l.cell.X * vg.Length(l.columns)
	l.legend = newLegend(keys, l.width)
	l.height = l.cell.Y*vg.Length(rows) + l.legend.height()
	if f.Title != "" {
		l.height += titleHeight
	}
	return l
}

func (l layout) draw(s surface) {
	top := l.height
	if l.Title != "" {
		room := 0.82 * l.width // a browser that lacks the font draws a wider one
		s.text(vg.Point{X: l.width / 2, Y: top - 13}, fitLabel(l.Title, labelSize, room), centre)
		top -= titleHeight
	}
	for i, p := range l.Panels {
		left := l.cell.X * vg.Length(i%l.columns)
		upper := top - l.cell.Y*vg.Length(i/l.columns)
		if len(l.Panels) > 1 && len(l.Panels) <= 26 {
			p.Title = fmt.Sprintf("(%c) %s", 'a'+i, p.Title)
		}
		p.draw(newFrame(s, l.scales[i][0], l.scales[i][1], vg.Rectangle{
			Min: vg.Point{X: left + marginLeft, Y: upper - l.cell.Y + marginBottom},
			Max: vg.Point{X: left + l.cell.X - marginRight, Y: upper - marginTop},
		}))
	}
	l.legend.draw(s)
}
