package sim

import "github.com/spinmark/spinmark/model"

// Grid is every combination of some values. Its fields are those of model.Params.
type Grid struct {
	N                        []int
	Load, Coupling, EbN0     []float64
	TrueCoupling, NoiseRatio float64
	Informed                 bool
	Prior                    model.Prior
}

// Points lists the grid by N, then Load, then Coupling, with EbN0 changing fastest.
func (g Grid) Points() []model.Params {
	var points []model.Params
	for _, n := range g.N {
		for _, load := range g.Load {
			for _, coupling := range g.Coupling {
				for _, ebn0 := range g.EbN0 {
					points = append(points, model.Params{
						N: n, Load: load, EbN0: ebn0, TrueCoupling: g.TrueCoupling, Coupling: coupling,
						NoiseRatio: g.NoiseRatio, Informed: g.Informed, Prior: g.Prior,
					})
				}
			}
		}
	}
	return points
}
