package decode

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

const (
	// With two levels to fit, the model's own data reach this log likelihood ratio about once in e¹⁰.
	levelEvidence = 10
	// Levels that are off by less than this share of the gain only add a little noise.
	levelTolerance = 0.1
	// Fewer pixels than this give only rough levels.
	fewestToFit = 32
)

// checkLevels takes another gain and offset if the data ask for them and the options allow it.
// It is told whether the matched filter finds the code in this layout, at any strength.
func (c *choice) checkLevels(ctx context.Context, in model.Instance, o Options, layout Layout, present bool) error {
	code, err := layout.arrange(in.Code)
	if err != nil {
		return err
	}
	stated := c.scale.amplitude(code)
	found := newExcerpt(code, in, o).refute(ctx, stated)
	if found == nil {
		return nil
	}
	// The trials take the rows of the code to be independent, and can be off by a third if they overlap.
	rows, err := findCorrelations(ctx, code)
	if err != nil {
		return err
	}
	overlapping := rows != nil || excessOverlap(code) > 1
	switch {
	case overlapping && !found.farFrom(stated):
	case !found.explains && present:
		c.notes, c.doubt = nil, core.Found(core.Unchecked, noLevels)
	case !found.explains:
		c.notes, c.doubt = nil, core.Found(core.Unchecked, noTrace)
	case !o.EstimateLevels:
		c.doubt = cmp.Or(c.doubt, core.Found(core.Unchecked, otherLevels, found.gain, found.offset))
	case !o.EstimateNoise && found.noiseStd < 1.15*o.Assumed.NoiseStd: // the given σ was chosen for the data as they are
		c.doubt = core.Found(core.Unchecked, levelsAsNoise, found.gain, found.offset)
	default:
		fitted := reading{scale: ScaleRootK, layout: layout, fitted: found.levels}
		text, _, _ := fitted.differences(reading{scale: ScaleRootK, layout: LayoutKByN})
		note := fmt.Sprintf("the data fit the model%s at a gain of %.4g and an offset of %.4g, and are read so; --scale overrides that",
			text, found.gain, found.offset)
		*c = choice{reading: fitted, notes: []string{note}}
		if overlapping || code.N() < fewestToFit {
			c.doubt = core.Found(core.Unchecked, roughLevels)
		} else if found.openOffset {
			c.doubt = core.Found(core.Unchecked, openOffset)
		}
	}
	return nil
}

// refutation is what a fit found in data that contradict the levels that they were read at.
type refutation struct {
	levels             // those that fit best
	explains   bool    // the message helps to predict the data; if not, those levels mean nothing
	openOffset bool    // a very different offset fits about as well
	noiseStd   float64 // that it takes to cover the misfit at the contradicted levels
}

// refute tests whether the data have the given gain and no offset. It returns nil if they may.
func (e *excerpt) refute(ctx context.Context, gain float64) *refutation {
	if len(e.pixels) < fewestToCompare {
		return nil
	}
	if e.variance <= 1e-20*e.mean*e.mean { // the values are all the same
		return &refutation{}
	}
	stated := levels{gain: gain}
	usual, starts := e.try(ctx, e.start(stated), fitNeither), e.starts()
	// Most data pass this first test, which needs no further decoding.
	promising := func(m mixture) bool { return m.settle(usual.pixels, fitBoth) >= usual.score+levelEvidence }
	if ctx.Err() != nil || !promising(usual.mixture) && !slices.ContainsFunc(starts, promising) {
		return nil
	}

	var trials []trial
	for _, start := range starts {
		trials = append(trials, e.try(ctx, start, fitBoth))
	}
	best := slices.MaxFunc(trials, func(a, b trial) int { return cmp.Compare(a.score, b.score) })
	open := slices.ContainsFunc(trials, func(t trial) bool {
		return t.score > best.score-doubtfulEvidence && math.Abs(t.offset-best.offset) > best.gain
	})
	// An offset is hard to tell from a magnetisation, so none is assumed until the data ask for one.
	if plain := e.try(ctx, e.start(levels{gain: best.gain}), fitGain); plain.score > best.score-doubtfulEvidence {
		best, open = plain, false
	}
	if best.score < usual.score+levelEvidence || best.near(stated) {
		return nil
	}
	return &refutation{
		levels:     best.levels,
		explains:   best.score > best.settle(e.pixels, fitBoth)+doubtfulEvidence,
		openOffset: open,
		noiseStd:   math.Sqrt(max(0, usual.variance-float64(gain*gain*usual.unresolved))),
	}
}

// undo returns the data on the model's scale.
func (l levels) undo(data []float64) []float64 {
	y := make([]float64, len(data))
	for mu, value := range data {
		y[mu] = (value - l.offset) / l.gain
	}
	return y
}

func (l levels) near(other levels) bool {
	return max(math.Abs(l.gain-other.gain), math.Abs(l.offset-other.offset)) < levelTolerance*l.gain
}

// farFrom tells whether the levels differ from a gain by more than even a rough fit errs.
// One that takes the wrong sign of the image has an offset of twice the gain.
func (l levels) farFrom(gain float64) bool {
	return l.gain > 2.5*gain || l.gain < gain/2.5 || math.Abs(l.offset) > 3*gain
}

// start returns the mixture at some levels that matches the mean and the power of the values.
func (e *excerpt) start(l levels) mixture {
	m := mixture{levels: l, blind: e.blind}
	mean, variance := e.moments(func(p pixel) float64 { return m.rest(p, p.known) })
	m.variance = variance + float64(mean*mean)
	if e.blind {
		magnetisation := clamp(mean/l.gain, -0.98, 0.98)
		m.bias = float64(detmath.Log((1+magnetisation)/(1-magnetisation)) / 2)
		m.variance += float64(l.gain * (l.gain - float64(2*magnetisation*mean)))
		m.variance -= float64(2 * l.gain * l.gain * (1 - float64(magnetisation*magnetisation)))
	}
	m.variance = max(m.variance, l.gain*l.gain) // nothing of the message is predicted yet
	return m
}

// starts guesses the gain from the matched filter, and an offset for a dark, an even and a light image.
// For a gain a, the square of the filter's output averages (aN/K)² + N·variance/K.
func (e *excerpt) starts() (all []mixture) {
	centred := make([]float64, 8*len(e.columns))
	for mu, p := range e.pixels {
		centred[mu] = p.value - e.mean
	}
	outputs, load, square := e.correlate(centred), float64(e.bits)/float64(len(e.pixels)), 0.0
	for _, u := range outputs {
		square += u * u / float64(len(outputs))
	}
	gain := math.Sqrt(clamp(load*(float64(load*square)-e.variance), e.variance/400, e.variance))

	known, _ := e.moments(func(p pixel) float64 { return p.known })
	magnetisations := []float64{known}
	if e.blind {
		magnetisations = []float64{0, 0.85, -0.85}
	}
	for _, magnetisation := range magnetisations {
		all = append(all, e.start(levels{gain: gain, offset: e.mean - float64(gain*magnetisation)}))
	}
	return all
}
