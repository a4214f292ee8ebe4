package decode

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// filterChips bounds the work of a filter. It takes as many rows of the code as hold so many chips.
const filterChips = 1 << 26

// filter is the matched filter of an instance, with which its scale and orientation are tested.
// If the spread message has the amplitude a, each output is a standard Gaussian number plus ±a·gain.
type filter struct {
	outputs []float64 // ξ_k·y/|y|
	gain    float64   // √(N/K) over the root mean square of y
	power   float64   // the mean square of y, with its mean
	pixels  float64
	parts   float64 // of y that have the amplitude a: the message, and the image if there is one
}

// newFilter gives up once ctx is done.
func newFilter(ctx context.Context, in model.Instance, layout Layout, withImage bool) *filter {
	k, n := in.Code.K(), in.Code.N()
	y := append([]float64(nil), in.Observed...)
	f := &filter{outputs: make([]float64, min(k, filterChips/n)), power: floats.Dot(y, y) / float64(n), pixels: float64(n), parts: 1}
	if withImage { // its magnetisation would only be noise here
		floats.AddConst(-stat.Mean(y, nil), y)
		f.parts = 2
	}
	size := floats.Norm(y, 2)
	if size == 0 {
		return f
	}
	f.gain = float64(n) / math.Sqrt(float64(k)) / size
	floats.Scale(1/size, y)

	row := make([]uint32, in.Code.RowWords())
	chip := func(i int) float64 { return 1 - 2*float64(row[i/32]>>(i%32)&1) }
	for r := 0; r < k && ctx.Err() == nil && (layout == LayoutNByK || r < len(f.outputs)); r++ {
		in.Code.Row(row, r)
		if layout == LayoutNByK {
			for bit := range f.outputs {
				f.outputs[bit] += chip(bit) * y[r]
			}
			continue
		}
		for mu, value := range y {
			f.outputs[r] += chip(mu) * value
		}
	}
	return f
}

// evidence returns the log likelihood of the outputs under an amplitude, against pure noise.
func (f *filter) evidence(amplitude float64) (sum float64) {
	shift := amplitude * f.gain
	for _, u := range f.outputs {
		x := math.Abs(shift * u)
		sum += x + math.Log1p(math.Exp(-2*x)) - math.Ln2 - shift*shift/2 // ln cosh x − shift²/2
	}
	return sum
}

// bestEvidence returns the evidence for the amplitude that the outputs suggest.
// Their mean square is 1 + (amplitude·gain)².
func (f *filter) bestEvidence() float64 {
	if f.gain == 0 {
		return 0
	}
	return f.evidence(math.Sqrt(max(0, floats.Dot(f.outputs, f.outputs)/float64(len(f.outputs))-1)) / f.gain)
}

// hasPowerFor tells whether y is strong enough to hold a signal of this amplitude, within five deviations.
func (f *filter) hasPowerFor(amplitude float64) bool {
	return f.power >= f.parts*amplitude*amplitude*0.8*math.Exp(-5*math.Sqrt(2/f.pixels))
}

// misfit finds how the data contradict an amplitude.
func (f *filter) misfit(amplitude float64, independent bool) *core.Finding {
	if !independent {
		if expected := f.parts * amplitude * amplitude; f.power < expected/100 {
			return core.Found(core.Unchecked, tooWeak, f.power, "about", expected)
		}
		return nil
	}
	if !f.hasPowerFor(amplitude) {
		return core.Found(core.Unchecked, tooWeak, f.power, "at least", f.parts*amplitude*amplitude)
	}
	// The mean square of the outputs is 1 + shift². An error of a fifth in the amplitude is let pass.
	count, shift := float64(len(f.outputs)), amplitude*f.gain
	seen, expected := floats.Dot(f.outputs, f.outputs)/count-1, shift*shift
	err := (1 + expected) * math.Sqrt(2/f.pixels)
	err += math.Sqrt((2 + 4*max(seen, expected)) / count)
	if f.gain == 0 || math.Abs(seen-expected) <= 0.4*expected+5*err {
		return nil
	}
	return core.Found(core.Unchecked, wrongStrength, math.Sqrt(max(seen, 0)/expected))
}
