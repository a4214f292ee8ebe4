package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// shape is a regular polygon or star: its corners, its radius, and the angle of its first corner in turns.
type shape struct {
	corners, radius, angle float64
	waist                  float64 // of a star: the radius between two corners, as a share of theirs
}

var (
	polygons = []shape{{16, 2.3, 0, 0}, {4, 2.8, 0.125, 0}, {3, 3, 0.25, 0}, {4, 2.9, 0, 0}, {5, 2.6, 0.25, 0}}
	stars    = []shape{
		{5, 3.5, 0.25, 0.45}, {4, 3.7, 0.125, 0.42}, {6, 3.3, 0.25, 0.5}, {4, 3.7, 0, 0.42}, {8, 3.2, 0, 0.55},
	}
	downward = shape{3, 3, 0.75, 0} // kept for values under a log axis
)

func (s shape) scaled(size float64) shape {
	s.radius *= size
	return s
}

func (s shape) around(centre vg.Point) (corners []vg.Point) {
	add := func(step, radius float64) {
		sin, cos := math.Sincos(2 * math.Pi * (s.angle + step/s.corners))
		corners = append(corners, centre.Add(vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)}))
	}
	for i := range int(s.corners) {
		add(float64(i), s.radius)
		if s.waist > 0 {
			add(float64(i)+0.5, s.waist*s.radius)
		}
	}
	return corners
}

// markers draws one marker at each point, hollow if open.
func markers(s surface, points []vg.Point, form shape, c Color, open bool) {
	var insides, outlines [][]vg.Point
	for _, p := range points {
		corners := form.around(p)
		insides = append(insides, corners)
		outlines = append(outlines, slices.Concat(corners, corners[:2]))
	}
	if !open {
		s.fill(insides, c.rgb())
		return
	}
	s.fill(insides, white)
	s.stroke(outlines, pen{c.rgb(), 0.7, Solid})
}

// series is what the Points of one series share, in all the panels of a figure.
type series struct {
	color Color
	star  bool
}

func (s series) shape() shape {
	if s.star {
		return stars[max(0, int(s.color))%len(stars)]
	}
	return polygons[max(0, int(s.color))%len(polygons)]
}

// markerSizes holds a factor on the radius for each series whose markers meet those of another.
type markerSizes map[series]float64

func (m markerSizes) of(s series) float64 {
	if size, meets := m[s]; meets {
		return size
	}
	return 1
}

// spot is a small square of a panel. Markers in the same or neighbouring spots would hide each other.
type spot struct{ panel, x, y int }

const spotWidth = 1.5

type spots map[spot]bool

func (a spots) meet(b spots) bool {
	for s := range a {
		for i := range 9 {
			if b[spot{s.panel, s.x + i%3 - 1, s.y + i/3 - 1}] {
				return true
			}
		}
	}
	return false
}

// occupied returns the series in their order of appearance, and where each has markers.
func (l layout) occupied() (order []series, taken map[series]spots) {
	taken = map[series]spots{}
	for i, panel := range l.Panels {
		f := l.frame(nil, i)
		for _, p := range panel.points() {
			if taken[p.series()] == nil {
				order = append(order, p.series())
				taken[p.series()] = spots{}
			}
			for _, at := range slices.Concat(p.places(f)) {
				at = at.Sub(f.area.Min)
				taken[p.series()][spot{i, int(at.X / spotWidth), int(at.Y / spotWidth)}] = true
			}
		}
	}
	return order, taken
}

// sizeMarkers makes a series larger than every later one that it meets. Larger markers are drawn
// first, so each shows around those that lie on it, and none has to move.
func (l layout) sizeMarkers() markerSizes {
	order, taken := l.occupied()
	levels, deepest := map[series]int{}, 0
	for i, below := range slices.Backward(order) {
		for _, above := range order[i+1:] {
			if taken[below].meet(taken[above]) {
				level := levels[above]
				levels[above], levels[below] = level, max(levels[below], level+1)
				deepest = max(deepest, level+1)
			}
		}
	}
	smallest := max(0.6, 0.95-0.1*float64(deepest))
	step := min(0.35, 1.4/float64(max(1, deepest)))
	sizes := markerSizes{}
	for s, level := range levels {
		sizes[s] = smallest + step*float64(level)
	}
	return sizes
}
