package decode

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// Limits on the evidence for another reading of the data, as logarithms of likelihood ratios.
const (
	clearEvidence    = 8 // it is taken
	doubtfulEvidence = 4 // it is named

	// Up to this K + N the matched filter alone is too weak, and a trial decoding is cheap.
	fewSites = 1024
	// Fewer pixels than this can fit any reading by chance.
	fewestToCompare = 8
)

var scales = []Scale{ScaleRootK, ScaleNone, ScaleRootN}

// reading is a convention that the data may follow.
type reading struct {
	scale  Scale
	layout Layout
	fitted levels // they replace the scale, unless they are zero
}

func (r reading) levels(code model.Code) levels {
	return cmp.Or(r.fitted, levels{gain: r.scale.amplitude(code)})
}

// amplitude returns the root mean square of the spread message on this scale.
func (s Scale) amplitude(code model.Code) float64 {
	switch s {
	case ScaleNone:
		return math.Sqrt(float64(code.K()))
	case ScaleRootN:
		return math.Sqrt(float64(code.K()) / float64(code.N()))
	}
	return 1
}

// differences describes how a reading departs from another, and gives the flags for each of the two.
func (r reading) differences(from reading) (text, flags, otherwise string) {
	if r.scale != from.scale {
		text = map[Scale]string{ScaleNone: " with no 1/√K", ScaleRootN: " with 1/√N in place of 1/√K"}[r.scale]
		flags, otherwise = " --scale "+string(r.scale), " --scale "+string(from.scale)
	}
	if r.layout != from.layout {
		text += " with the code as N×K"
		flags, otherwise = flags+" --code-layout "+string(r.layout), otherwise+" --code-layout "+string(from.layout)
	}
	return text, flags, otherwise
}

// choice is the reading that is taken, with what a user should know of it.
type choice struct {
	reading
	notes []string
	doubt *core.Finding
	shown bool // the matched filter finds the code in the data
}

// readings lists those to compare, beginning with the one to take without evidence.
func readings(code model.Code, o Options) (all []reading) {
	usual := reading{scale: cmp.Or(o.Scale, ScaleRootK), layout: cmp.Or(o.Layout, LayoutKByN)}
	all = []reading{usual}
	if code.N() < fewestToCompare {
		return all
	}
	layouts := []Layout{usual.layout}
	if _, _, drawn := code.Address(); !drawn && code.K() == code.N() {
		layouts = []Layout{LayoutKByN, LayoutNByK}
	}
	for _, scale := range scales {
		distinct := scale == usual.scale || math.Abs(scale.amplitude(code)/usual.scale.amplitude(code)-1) > 0.15
		for _, layout := range layouts {
			if r := (reading{scale: scale, layout: layout}); distinct && r != usual {
				all = append(all, r)
			}
		}
	}
	return all
}

// rulesOut tells whether the options state another convention.
func (o Options) rulesOut(r reading) bool {
	return o.Scale != "" && r.scale != o.Scale || o.Layout != "" && r.layout != o.Layout
}

// chooseReading checks that the data fit the model in scale, in offset and in orientation.
func chooseReading(ctx context.Context, in model.Instance, o Options) (choice, error) {
	candidates, filters := readings(in.Code, o), map[Layout]*filter{}
	for _, r := range candidates {
		if filters[r.layout] == nil {
			filters[r.layout] = newFilter(ctx, in, r.layout, !o.NoImage)
		}
	}
	if err := ctx.Err(); err != nil {
		return choice{}, err
	}
	evidence := func(r reading) float64 { return filters[r.layout].evidence(r.scale.amplitude(in.Code)) }
	usual := candidates[0]
	best, gain := usual, 0.0
	for _, r := range candidates[1:] {
		if !filters[r.layout].hasPowerFor(r.scale.amplitude(in.Code)) {
			continue
		}
		own := evidence(r) - evidence(usual)
		undecided := own > -doubtfulEvidence && own < clearEvidence
		if undecided && !o.rulesOut(r) && in.Code.K()+in.Code.N() <= fewSites {
			byFit, err := evidenceOfFit(ctx, in, o, r, usual)
			if err != nil {
				return choice{}, err
			}
			own = max(own, byFit)
		}
		if own > gain {
			best, gain = r, own
		}
	}

	text, flags, otherwise := best.differences(usual)
	c := choice{reading: usual}
	switch overruled := o.rulesOut(best); {
	case overruled && gain >= clearEvidence:
		c.doubt = core.Found(core.Unchecked, otherReading, flags, otherwise)
	case overruled:
	case gain >= clearEvidence:
		c.reading = best
		c.notes = []string{fmt.Sprintf("the data fit the model%s, and are read so (%s);%s overrides that", text, flags[1:], otherwise)}
	case gain >= doubtfulEvidence:
		c.doubt = core.Found(core.Unchecked, unclearReading, text, flags, otherwise)
	}
	if wrongLayout := c.doubt != nil && o.Layout != "" && best.layout != o.Layout; !wrongLayout {
		layout := likeliestLayout(filters, c.layout, o)
		if err := c.checkLevels(ctx, in, o, layout, filters[layout].bestEvidence() >= clearEvidence); err != nil {
			return choice{}, err
		}
	}
	l, f := c.levels(in.Code), filters[c.layout]
	if l.offset != 0 {
		f = newFilter(ctx, model.Instance{Code: in.Code, Observed: levels{1, l.offset}.undo(in.Observed)}, c.layout, !o.NoImage)
	}
	// The matched filter of a structured code has other statistics, so only the power can be held against it.
	c.doubt = cmp.Or(c.doubt, f.misfit(l.gain, !structured(in.Code)))
	c.shown = f.evidence(l.gain) >= doubtfulEvidence
	return c, ctx.Err()
}

// likeliestLayout compares the layouts that the options leave open, each at the amplitude that suits it.
func likeliestLayout(filters map[Layout]*filter, chosen Layout, o Options) Layout {
	for layout, f := range filters {
		if o.Layout == "" && f.bestEvidence() >= filters[chosen].bestEvidence()+clearEvidence {
			return layout
		}
	}
	return chosen
}

// evidenceOfFit returns a lower bound on the evidence for one reading against another, from the
// noise that each leaves. A reading must fit so much better that choosing every spin cannot explain it.
func evidenceOfFit(ctx context.Context, in model.Instance, o Options, r, usual reading) (float64, error) {
	o.Method, o.Stability, o.EstimateNoise, o.Progress = AMP, false, true, func(float64) {}
	// The problem is tiny, so a GPU would spend its time on launches. Every backend gives the same result.
	engine, err := cpu.New(cpu.Options{Threads: 1})
	if err != nil {
		return 0, err
	}
	defer engine.Close()
	o.Backend = engine
	var noise [2]float64
	for i, how := range [2]reading{r, usual} {
		j, err := newJob(in, o, how)
		if err != nil {
			return 0, nil // the data are out of range when read that way
		}
		h, err := j.estimate(ctx)
		if err != nil {
			return 0, err
		}
		noise[i] = h.NoiseStd * j.amplitude
	}
	spins := in.Code.K()
	if o.Blind() {
		spins += in.Code.N()
	}
	return float64(in.Code.N())*math.Log(noise[1]/noise[0]) - float64(spins)*math.Ln2, nil
}

// arrange returns a code that was written in this layout, with a row for each bit.
func (l Layout) arrange(code model.Code) (model.Code, error) {
	if l != LayoutNByK {
		return code, nil
	}
	chips, n := code.Chips(), code.N()
	for k := range n {
		for mu := range k {
			chips[k*n+mu], chips[mu*n+k] = chips[mu*n+k], chips[k*n+mu]
		}
	}
	return model.NewCode(n, n, chips)
}
