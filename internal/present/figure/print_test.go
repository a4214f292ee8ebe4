package figure

import (
	"image/color"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"
)

// recording is a surface that keeps the filled shapes and the text, in the order of drawing.
type recording struct {
	blots []blot
	words []vg.Rectangle
}

type blot struct {
	centre vg.Point
	radius float64
	color  color.RGBA
}

func (*recording) stroke([][]vg.Point, pen) {}

func (r *recording) fill(polygons [][]vg.Point, c color.RGBA) {
	for _, corners := range polygons {
		b := blot{color: c}
		for _, corner := range corners {
			b.centre = b.centre.Add(corner.Scale(1 / vg.Length(len(corners))))
		}
		b.radius = distance(b.centre, corners[0])
		r.blots = append(r.blots, b)
	}
}

func (r *recording) text(at vg.Point, l label, a anchor) {
	if len(l) == 0 {
		return
	}
	height := 0.75 * l[0].size
	from, size := vg.Point{X: at.X - a.lead(l), Y: at.Y}, vg.Point{X: l.width(), Y: height}
	if a == upward {
		from, size = vg.Point{X: at.X - height, Y: at.Y - a.lead(l)}, vg.Point{X: height, Y: l.width()}
	}
	r.words = append(r.words, vg.Rectangle{Min: from, Max: from.Add(size)})
}

func distance(a, b vg.Point) float64 { return math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)) }

func TestMarkersStandWhereTheirValuesAre(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Few values, so that series often coincide.
		values := rapid.SliceOfN(rapid.SampledFrom([]float64{1, 2, 5, 9}), 3, 3)
		panel := Panel{X: Axis{Min: 0, Max: 10}, Y: Axis{Min: 0, Max: 10}}
		for i := range rapid.IntRange(1, 6).Draw(t, "series") {
			panel.Add(Points{X: values.Draw(t, "x"), Y: values.Draw(t, "y"), Color: Color(i), Star: i == 1})
		}
		l, drawn := Figure{Panels: []Panel{panel}}.layout(), &recording{}
		l.draw(drawn)
		area := l.frame(nil, 0).area
		for _, series := range panel.points() {
			own := slices.DeleteFunc(slices.Clone(drawn.blots), func(b blot) bool { return b.color != series.Color.rgb() })
			for i, b := range own {
				want := vg.Point{X: area.X(series.X[i] / 10), Y: area.Y(series.Y[i] / 10)}
				if len(own) != len(series.X) || distance(b.centre, want) > 1e-6 {
					t.Fatalf("marker %d of %d is at %v, want %v", i, len(own), b.centre, want)
				}
			}
		}
	})
}

func TestCoincidingMarkersShowAroundEachOther(t *testing.T) {
	var panel Panel
	for i := range 4 {
		panel.Add(Points{X: []float64{1}, Y: []float64{1}, Color: Color(i)})
	}
	drawn := &recording{}
	Figure{Panels: []Panel{panel}}.layout().draw(drawn)
	for i, above := range drawn.blots[1:] {
		if below := drawn.blots[i]; below.radius <= above.radius {
			t.Errorf("a marker of radius %.2f lies on one of %.2f", above.radius, below.radius)
		}
	}
}

// crowded is a main panel with long labels, subscripts and exponents.
func crowded() Figure {
	panel := Panel{
		Name: "ber", Title: "a title",
		X: Axis{Label: "$E_b/N_0$ (dB)"},
		Y: Axis{Label: "message BER, MCMC − AMP, for many replicas", Log: true, Floor: 1e-16},
	}
	for i := range 6 {
		name := strings.Repeat("$α_0$ = 1.5, ", 2*i+1)
		panel.Add(Points{Label: name, X: []float64{0, 6}, Y: []float64{0.1, 1e-15}, Color: Color(i)})
	}
	return Figure{Name: "f", Title: "a title", Panels: []Panel{panel, {}}}
}

func numbersAfter(t *testing.T, pattern string, text []byte) (numbers []float64) {
	t.Helper()
	for _, match := range regexp.MustCompile(pattern+`([0-9.]+)`).FindAllSubmatch(text, -1) {
		value, _ := strconv.ParseFloat(string(match[1]), 64)
		numbers = append(numbers, value)
	}
	if len(numbers) == 0 {
		t.Fatalf("no number follows %s", pattern)
	}
	return numbers
}

func TestMainPanelsAreWrittenForAJournalsColumn(t *testing.T) {
	dir := t.TempDir()
	page := Page{Sections: []Section{{Figures: []Figure{crowded()}}}}
	if err := page.Save(t.Context(), filepath.Join(dir, "report.html")); err != nil {
		t.Fatal(err)
	}
	files := map[string][]byte{}
	entries, _ := os.ReadDir(filepath.Join(dir, Folder))
	for _, entry := range entries {
		files[entry.Name()], _ = os.ReadFile(filepath.Join(dir, Folder, entry.Name()))
	}
	if len(files) != 4 || files["f.svg"] == nil || files["f.pdf"] == nil {
		t.Fatalf("the files are %v", entries)
	}
	svg := files["f-ber.svg"]
	const width = 86 / 25.4 * 72
	for kind, got := range map[string]float64{
		"PDF":             numbersAfter(t, `/MediaBox \[0 0 `, files["f-ber.pdf"])[0],
		"SVG's view box":  numbersAfter(t, `viewBox="0 0 `, svg)[0],
		"SVG, when shown": numbersAfter(t, ` width="`, svg)[0] / 25.4 * 72,
	} {
		if math.Abs(got-width) > 0.01 {
			t.Errorf("the %s is %v points wide, want %v", kind, got, width)
		}
	}
	if smallest := slices.Min(numbersAfter(t, `font-size="`, svg)); smallest < 8 {
		t.Errorf("some text has %v points", smallest)
	}
	if said := strings.Join(texts(t, svg), "\n"); strings.Contains(said, "title") || strings.Contains(said, "(a)") {
		t.Errorf("a title or letter is left in %q", said)
	}
}

func TestTextStaysOnThePageAndOffTheData(t *testing.T) {
	l, drawn := crowded().Alone(0).layout(), &recording{}
	l.draw(drawn)
	data := l.frame(nil, 0).area.Rectangle
	for _, word := range drawn.words {
		leaves := word.Min.X < 0 || word.Min.Y < 0 || word.Max.X > l.width || word.Max.Y > l.height
		covers := word.Max.X > data.Min.X && word.Min.X < data.Max.X && word.Max.Y > data.Min.Y && word.Min.Y < data.Max.Y
		if leaves || covers {
			t.Errorf("text at %v leaves the page of %v × %v, or covers the data in %v", word, l.width, l.height, data)
		}
	}
}
