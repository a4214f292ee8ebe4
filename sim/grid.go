package sim

import "github.com/spinmark/spinmark/model"

// Grid is every combination of some values. Its fields are those of model.Params.
type Grid struct {
	N                        []int
	Load, Coupling, EbN0     []float64
	TrueCoupling, NoiseRatio float64
	Informed                 bool
	Prior                    model.Prior

	NoiseRatios []float64 // several values of σ/σ₀; unless it is empty, NoiseRatio is ignored
}

// Points lists the grid by N, then Load, then Coupling, then the noise ratio, with EbN0 changing fastest.
func (g Grid) Points() []model.Params {
	ratios := g.NoiseRatios
	if len(ratios) == 0 {
		ratios = []float64{g.NoiseRatio}
	}
	var points []model.Params
	p := model.Params{TrueCoupling: g.TrueCoupling, Informed: g.Informed, Prior: g.Prior}
	for _, p.N = range g.N {
		for _, p.Load = range g.Load {
			for _, p.Coupling = range g.Coupling {
				for _, p.NoiseRatio = range ratios {
					for _, p.EbN0 = range g.EbN0 {
						points = append(points, p)
					}
				}
			}
		}
	}
	return points
}
