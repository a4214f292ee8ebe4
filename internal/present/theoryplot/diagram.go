package theoryplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/theory"
)

// Plane is lines over one range of Eb/N0, at several values of another parameter.
type Plane struct {
	Title string
	Axis  string // the parameter's label
	Range theory.Range
	Rows  []Row
}

// Row is one line of a Plane. Its Curves are not needed, and an empty Line is left blank.
type Row struct {
	Value float64
	Line  theory.Line
}

// phases are in rising order of priority for a cell that holds several.
var (
	phases  = []theory.Phase{theory.Unique, theory.Coexistence, theory.Hard, theory.Condensed, theory.Broken}
	classes = []figure.Class{
		{Label: "one solution", Color: figure.Sky},
		{Label: "coexistence, AMP optimal", Color: figure.Green},
		{Label: "coexistence, AMP stuck", Color: figure.Orange},
		{Label: "1RSB, with RS still stable", Color: figure.Blue},
		{Label: "RS is AT-unstable", Color: figure.Purple},
	}
	boundaries = []struct {
		kind  theory.EventKind
		style figure.Curve
	}{
		{theory.ATLower, figure.Curve{Label: "AT line", Color: figure.Vermilion}},
		{theory.ATUpper, figure.Curve{Label: "AT line", Color: figure.Vermilion}},
		{theory.OnsetLower, figure.Curve{Label: "discontinuous onset", Color: figure.Vermilion, Dash: figure.Dashed}},
		{theory.OnsetUpper, figure.Curve{Label: "discontinuous onset", Color: figure.Vermilion, Dash: figure.Dashed}},
		{theory.SpinodalLower, figure.Curve{Label: "spinodal", Color: figure.Black, Dash: figure.Dashed}},
		{theory.SpinodalUpper, figure.Curve{Label: "spinodal", Color: figure.Black, Dash: figure.Dashed}},
		{theory.Transition, figure.Curve{Label: "first-order transition", Color: figure.Black}},
		{theory.AMPJump, figure.Curve{Label: "AMP jumps", Color: figure.Black, Dash: figure.Dotted}},
		{theory.Ordering, figure.Curve{Label: "image orders", Color: figure.Blue, Dash: figure.DashDotted}},
	}
)

// Diagram draws a phase diagram, with a panel for each plane.
func Diagram(name string, planes []Plane) figure.Figure {
	fig := figure.Figure{
		Name: name,
		Caption: "Phases of the RS solutions with the right image sign. Along Eb/N0 the boundaries come from root " +
			"finding, and the narrowest window is drawn one cell wide.",
	}
	for i, plane := range planes {
		plane.Rows = slices.SortedFunc(slices.Values(plane.Rows), func(a, b Row) int { return cmp.Compare(a.Value, b.Value) })
		panel := figure.Panel{Title: plane.Title, X: ebn0Axis, Y: figure.Axis{Label: plane.Axis}}
		panel.Name = fmt.Sprintf("plane-%d", i+1)
		panel.Add(plane.raster())
		for _, boundary := range boundaries {
			curve := boundary.style
			if curve.X, curve.Y = plane.boundary(boundary.kind); len(curve.X) > 0 {
				panel.Add(curve)
			}
		}
		fig.Panels = append(fig.Panels, panel)
	}
	return fig
}

func (p Plane) raster() figure.Regions {
	const cells = 600
	width := (p.Range.To - p.Range.From) / cells
	raster := figure.Regions{Classes: classes}
	for i := range cells + 1 {
		raster.X = append(raster.X, p.Range.From+float64(i)*width)
	}
	cell := func(ebn0 float64) int { return int(math.Round((ebn0 - p.Range.From) / width)) }
	for _, row := range p.Rows {
		class := slices.Repeat([]int{-1}, cells+1)
		for _, region := range row.Line.Regions {
			for i := cell(region.From); i <= cell(region.To); i++ {
				class[i] = max(class[i], slices.Index(phases, region.Phase))
			}
		}
		raster.Y, raster.Class = append(raster.Y, row.Value), append(raster.Class, class)
	}
	return raster
}

// boundary joins each event of a kind to the nearest in the next row, if that is mutual.
func (p Plane) boundary(kind theory.EventKind) (x, y []float64) {
	found := make([][]float64, len(p.Rows))
	for j, row := range p.Rows {
		for _, event := range row.Line.Events {
			if event.Kind == kind && event.Branch != theory.WrongSign && event.Branch != theory.Glassy {
				found[j] = append(found[j], event.EbN0)
			}
		}
	}
	nearest := func(among []float64, to float64) int {
		return slices.Index(among, slices.MinFunc(among, func(a, b float64) int { return cmp.Compare(math.Abs(a-to), math.Abs(b-to)) }))
	}
	type spot struct{ row, index int }
	drawn := map[spot]bool{}
	for first := range found {
		for start := range found[first] {
			if drawn[spot{first, start}] {
				continue
			}
			before := len(x)
			for j, i := first, start; ; j++ {
				drawn[spot{j, i}] = true
				x, y = append(x, found[j][i]), append(y, p.Rows[j].Value)
				if j+1 == len(found) || len(found[j+1]) == 0 {
					break
				}
				next := nearest(found[j+1], found[j][i])
				if nearest(found[j], found[j+1][next]) != i {
					break
				}
				i = next
			}
			if len(x) == before+1 { // one point makes no line
				x, y = x[:before], y[:before]
			} else {
				x, y = append(x, math.NaN()), append(y, math.NaN())
			}
		}
	}
	return x, y
}
