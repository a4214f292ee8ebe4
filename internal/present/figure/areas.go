package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// Band shades a range of x over the panel's whole height. It does not widen the axis.
type Band struct {
	Label    string
	From, To float64
	Color    Color
}

func (b Band) extend(_, _ *span) {}

func (b Band) shade() color.RGBA { return b.Color.tint(0.2) }

func (b Band) draw(f frame) {
	from, to := f.atX(min(b.From, b.To)), f.atX(max(b.From, b.To))
	if math.IsNaN(b.From+b.To) || to < f.area.Min.X || from > f.area.Max.X {
		return
	}
	widen := max(0, 1-(to-from)) / 2 // the narrowest window stays visible
	f.fill([][]vg.Point{rectangle(
		f.clamp(vg.Point{X: from - widen, Y: f.area.Min.Y}),
		f.clamp(vg.Point{X: to + widen, Y: f.area.Max.Y}))}, b.shade())
}

func (b Band) keys(frame) []key { return []key{areaKey(b.Label, b.shade())} }

// Regions is a map of phases on a grid. Each cell reaches halfway to its neighbours.
type Regions struct {
	X, Y    []float64 // ascending
	Class   [][]int   // Class[j][i] is the index in Classes at (X[i], Y[j]); any other value is blank
	Classes []Class
}

// Class is one kind of region. The legend lists those that occur.
type Class struct {
	Label string
	Color Color
}

func (c Class) shade() color.RGBA { return c.Color.tint(0.4) }

func (r Regions) extend(xs, ys *span) {
	xs.add(r.X...)
	ys.add(r.Y...)
	xs.tight, ys.tight = true, true
}

// edge returns the boundary before cell i.
func edge(centres []float64, i int) float64 {
	switch i {
	case 0:
		return math.Inf(-1)
	case len(centres):
		return math.Inf(1)
	}
	return (centres[i-1] + centres[i]) / 2
}

// runs calls visit for each stretch [from, to) of row j that is in the class.
func (r Regions) runs(class int, visit func(j, from, to int)) {
	for j, row := range r.Class[:min(len(r.Class), len(r.Y))] {
		row = row[:min(len(row), len(r.X))]
		for from, to := 0, 0; from < len(row); from = to {
			for to < len(row) && row[to] == row[from] {
				to++
			}
			if row[from] == class {
				visit(j, from, to)
			}
		}
	}
}

func (r Regions) draw(f frame) {
	for index, class := range r.Classes {
		var boxes [][]vg.Point // filled as one path, which leaves no seams between rows
		r.runs(index, func(j, from, to int) {
			box := f.box(edge(r.X, from), edge(r.Y, j), edge(r.X, to), edge(r.Y, j+1))
			if drawable(float64(box[0].X + box[0].Y + box[2].X + box[2].Y)) {
				boxes = append(boxes, box)
			}
		})
		f.fill(boxes, class.shade())
	}
}

func (r Regions) keys(frame) (keys []key) {
	for index, class := range r.Classes {
		occurs := false
		r.runs(index, func(_, _, _ int) { occurs = true })
		if occurs {
			keys = append(keys, areaKey(class.Label, class.shade()))
		}
	}
	return keys
}
