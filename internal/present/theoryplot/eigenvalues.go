package theoryplot

import (
	"fmt"
	"math"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/theory"
)

// Eigenvalues draws the dominant solution's Hessian as in Figures 1 and 3 of the paper: for
// Type I and for Type III, all four eigenvalues, and λ₃ alone.
func Eigenvalues(name string, line theory.Line) figure.Figure {
	fig := figure.Figure{
		Name: name,
		Caption: "Eigenvalues of the Hessian at the dominant RS solution, which is stable where λ₁, λ₂ > 0 > λ₃, λ₄. " +
			"λ₁ grows without bound as the noise falls, and may leave the frame.",
	}
	for _, kind := range []struct {
		name   string
		values func(theory.Solution) [4]float64
	}{
		{"Type I", func(s theory.Solution) [4]float64 { return s.TypeI }},
		{"Type III", func(s theory.Solution) [4]float64 { return s.TypeIII }},
	} {
		all := figure.Panel{Title: kind.name, X: ebn0Axis, Y: figure.Axis{Label: "$λ$"}}
		third := figure.Panel{Title: kind.name + ", $λ_3$ enlarged", X: ebn0Axis, Y: figure.Axis{Label: "$λ_3$"}}
		for _, panel := range []*figure.Panel{&all, &third} {
			shadeUnstable(panel, line)
			panel.Add(figure.Rule{At: 0, Color: figure.Grey, Dash: figure.Dotted})
		}
		for i := range 4 {
			x, y := trace(line.Curves, roles[0], func(s theory.Solution) float64 { return kind.values(s)[i] })
			curve := figure.Curve{Label: fmt.Sprintf("$λ_%d$", i+1), X: x, Y: y, Color: figure.Color(i)}
			all.Add(curve)
			if i == 2 {
				third.Add(curve)
			}
			for j, value := range y {
				// Frame the eigenvalues that stay bounded, and the start of λ₁.
				if (i > 0 || j == 0) && !math.IsNaN(value) {
					all.Y.Min, all.Y.Max = min(all.Y.Min, 1.5*value), max(all.Y.Max, 3*value)
				}
			}
		}
		fig.Panels = append(fig.Panels, all, third)
	}
	fig.Panels[len(fig.Panels)-1].Name = "replicon" // λ₃ of Type III, whose sign is the AT test
	return fig
}
