package figure

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func sample() Figure {
	x := Axis{Label: "$E_b/N_0$ (dB)"}
	xs := []float64{0, 2, 4, 6, 8, 10}
	return Figure{Name: "sample", Title: "$α_0$ = 1.5, $σ/σ_0$ = 1, λ₃, ⟨$q^2$⟩", Panels: []Panel{
		{X: x, Y: Axis{Label: "BER", Log: true, Floor: 1e-6}, Layers: []Layer{
			Curve{Label: "$β$ = 1", X: xs, Y: []float64{0.2, 0.15, 0.1, 1e-2, 1e-4, 1e-12}},
			Points{Label: "$β$ = 1", X: xs, Y: []float64{0.2, 0.16, 0.1, 2e-2, 1e-4, 0}, Err: []float64{0.05, 0.05, 0.05, 0.01, 1e-4}},
			Points{Label: "open", X: xs, Y: []float64{0.02, 0.016}, Color: Green, Open: true},
			Band{Label: "unstable", From: 4.9, To: 5.5, Color: Grey},
		}},
		{X: x, Y: Axis{Label: "$α$"}, Layers: []Layer{Regions{
			X: xs[:3], Y: xs[:2], Class: [][]int{{0, 0, 1}, {0, 1, 1}},
			Classes: []Class{{"one", Sky}, {"two", Orange}, {"absent", Green}},
		}}},
		{Title: "overlaps", X: Axis{Label: "$q_{12}$"}, Layers: []Layer{
			Histogram{Edges: xs, Heights: []float64{1, 4, 9, 3, 1}}, Rule{Label: "RS", At: 5, Vertical: true, Color: Black, Dash: Dashed},
		}},
		{X: x},
	}}
}

// texts parses an SVG file and returns what its text elements say.
func texts(t rapid.TB, svg []byte) (all []string) {
	var doc struct {
		Text []struct {
			Inner string `xml:",innerxml"`
		} `xml:"text"`
	}
	if err := xml.Unmarshal(svg, &doc); err != nil {
		t.Fatalf("the SVG is not well formed: %v", err)
	}
	for _, text := range doc.Text {
		said, d := "", xml.NewDecoder(strings.NewReader(text.Inner))
		for token, err := d.Token(); err == nil; token, err = d.Token() {
			if chars, ok := token.(xml.CharData); ok {
				said += string(chars)
			}
		}
		all = append(all, said)
	}
	return all
}

func TestLabelsAndLegend(t *testing.T) {
	said := texts(t, sample().SVG())
	for text, want := range map[string]int{
		"α0 = 1.5, σ/σ0 = 1, λ3, ‹q2›": 1, "β = 1": 1, "10−6": 1, "10−12": 0,
		"zero, or under the axis": 1, "two": 1, "absent": 0, "no data": 1, "(c) overlaps": 1,
	} {
		if got := len(slices.DeleteFunc(slices.Clone(said), func(s string) bool { return s != text })); got != want {
			t.Errorf("%q appears %d times, want %d", text, got, want)
		}
	}
}

func TestFormats(t *testing.T) {
	dir := t.TempDir()
	if keep := os.Getenv("SPINMARK_KEEP_FIGURES"); keep != "" {
		dir = keep
	}
	if err := sample().Save(dir, SVG, PDF, PNG); err != nil {
		t.Fatal(err)
	}
	read := func(name string) []byte {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	if picture, err := png.Decode(bytes.NewReader(read("sample.png"))); err != nil || picture.Bounds().Dx() != 1400 {
		t.Errorf("the PNG is not 1400 pixels wide (%v)", err)
	}
	again, _ := sample().PDF()
	if pdf := read("sample.pdf"); !bytes.Contains(pdf, []byte("/FontFile2")) || !bytes.Equal(pdf, again) {
		t.Error("the PDF lacks its font, or differs between two drawings")
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-2, 2),
		rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, math.NaN(), math.Inf(1), math.Inf(-1), 5e-324}))
	rapid.Check(t, func(t *rapid.T) {
		one := func() float64 { return value.Draw(t, "value") }
		some := func() []float64 { return rapid.SliceOfN(value, 0, 4).Draw(t, "values") }
		axis := func() Axis {
			return Axis{Log: rapid.Bool().Draw(t, "log"), Min: one(), Max: one(), Floor: one(), Ceiling: one()}
		}
		layers := []Layer{
			Curve{X: some(), Y: some()}, Points{X: some(), Y: some(), Err: some()}, Band{From: one(), To: one()},
			Rule{At: one()}, Histogram{Edges: some(), Heights: some()},
			Regions{X: some(), Y: some(), Class: [][]int{{0, 1, 0}, {0}}, Classes: []Class{{}}},
		}
		layers = rapid.SliceOfN(rapid.SampledFrom(layers), 0, 3).Draw(t, "layers")
		svg := Figure{Panels: []Panel{{X: axis(), Y: axis(), Layers: layers}}}.SVG()
		if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) || len(svg) > 50_000 {
			t.Fatalf("bad SVG:\n%s", svg)
		}
		texts(t, svg)
	})
}

func TestUsersTextStaysText(t *testing.T) {
	const name = `</svg><script>alert("$x_1$ \ &")</script>`
	f := Figure{Name: "f", Title: Literal(name), Caption: name + "\x00\xff", Panels: []Panel{{Title: Literal("水😀\n")}}}
	if said := texts(t, f.SVG()); !slices.Contains(said, name) {
		t.Errorf("the title became %q", said)
	}
	path := filepath.Join(t.TempDir(), "report.html")
	page := Page{Title: name, Subtitle: name, Notices: []string{name}, Sections: []Section{{
		Title: name, Text: []string{name}, Figures: []Figure{f},
		Tables: []Table{{Caption: name, Header: []string{name}, Rows: [][]string{{name}}, Tones: []Tone{Bad}}},
	}}}
	if err := page.Save(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	html, _ := os.ReadFile(path)
	if bytes.Contains(html, []byte("<script")) || bytes.Count(html, []byte("&lt;script&gt;")) != 14 {
		t.Errorf("text was lost or became markup:\n%s", html)
	}
}

func TestAxesFitExtremeData(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		values []float64
		label  string
	}{
		{Axis{}, []float64{0.9999992, 1}, "1.0000"},
		{Axis{Log: true, Floor: 1e-4}, []float64{1e-9, 1e-6, 0}, "10−8"},
		{Axis{Log: true, Ceiling: 10}, []float64{1, 1e9}, "2"},
	} {
		f := Figure{Panels: []Panel{{Y: c.axis, Layers: []Layer{Curve{X: []float64{100, 200, 300}, Y: c.values}}}}}
		if said := texts(t, f.SVG()); !slices.Contains(said, c.label) {
			t.Errorf("%v: no tick %q among %q", c.values, c.label, said)
		}
	}
}

func TestRareLettersGetTheWholeFont(t *testing.T) {
	for title, want := range map[string]bool{"BER ± $σ$": false, "ärger": true} {
		pdf, err := Figure{Title: title, Panels: []Panel{{}}}.PDF()
		if whole := bytes.Contains(pdf, []byte("serifwhole")); err != nil || whole != want {
			t.Errorf("%q: the whole font is used: %v, want %v (%v)", title, whole, want, err)
		}
	}
}
