package theory

import "iter"

// Iteration is where message passing stands after one of its iterations, in the limit of large N.
type Iteration struct {
	Overlap      float64 // m
	ImageOverlap float64 // R
}

// Evolve returns AMP's state evolution, without end. Its first value follows the first iteration, which
// updates the image and then the message, from m = q = 0 and r = r₀. The error is a *ParamError.
//
// It is not damped, so it oscillates where AMP does. Where r₀ = 0 it keeps r = 0 even if that is
// unstable, whereas a finite system leaves r = 0 after some ln N iterations, for [Solutions.AMP].
func Evolve(p Params) (iter.Seq[Iteration], error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return func(yield func(Iteration) bool) {
		st := p.system().FirstIteration()
		for yield(Iteration{Overlap: 1 - st.Message.Miss, ImageOverlap: 1 - st.Image.Miss}) {
			st = st.NextIteration()
		}
	}, nil
}
