package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/sim"
)

func TestFreeEnergySection(t *testing.T) {
	const upper, information, caveat = "reverse: upper bound", "I/N, at least", "only the forward value is a bound"
	for name, c := range map[string]struct {
		change     func(*sim.Grid)
		has, lacks []string
	}{
		"matched":    {func(*sim.Grid) {}, []string{upper, information}, []string{caveat, "leave out ln Z_g"}},
		"mismatched": {func(g *sim.Grid) { g.NoiseRatio = 0.9 }, []string{caveat}, []string{upper, information}},
		"informed":   {func(g *sim.Grid) { g.Informed = true }, []string{upper, information, "leave out ln Z_g"}, []string{caveat}},
		"two series": {func(g *sim.Grid) { g.Coupling = []float64{1.5, 1} }, []string{information, caveat}, []string{upper}},
	} {
		t.Run(name, func(t *testing.T) {
			run := simulate(t, sim.Shard{}, func(g *sim.Grid, s *sim.Study) {
				s.Method, s.Sweeps = sim.MethodAnneal, 50
				c.change(g)
			})
			page, err := build(t.Context(), []Run{run})
			if err != nil {
				t.Fatal(err)
			}
			if names := figureNames(page); !slices.Equal(names, []string{"free-energy"}) {
				t.Errorf("the figures are %v", names)
			}
			html, err := page.HTML()
			if err != nil {
				t.Fatal(err)
			}
			has := append(c.has, ">RS theory<", "I/N = β ln 2")
			for _, text := range slices.Concat(has, c.lacks, []string{"NaN", "%!"}) {
				if want := slices.Contains(has, text); strings.Contains(string(html), text) != want {
					t.Errorf("%q on the page: want %v", text, want)
				}
			}
		})
	}
}
