package decode

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spinmark/spinmark/model"
)

// An excerpt has at least excerptPixels pixels, and pixelsPerBit for each bit, if the instance has so many.
const excerptPixels, pixelsPerBit = 1 << 14, 8

// excerpt is as much of an instance as it takes to fit its levels. The bits that it leaves out count as noise.
type excerpt struct {
	pixels         []pixel
	mean, variance float64  // of their values
	columns        [][]byte // [j][k] holds the chips of bit k at eight pixels from 8j; a set bit is −1
	bits           int      // K of the whole instance
	blind          bool
}

func newExcerpt(code model.Code, in model.Instance, o Options) *excerpt {
	e := &excerpt{bits: code.K(), blind: o.Blind()}
	// The code comes in words of 32 pixels. They are picked at random, since a stride could miss whole columns.
	words := rand.New(rand.NewPCG(0, 0)).Perm((code.N() + 31) / 32)
	words = words[:min(len(words), max(excerptPixels, pixelsPerBit*code.K())/32)]
	slices.Sort(words)
	for _, word := range words {
		for mu := 32 * word; mu < min(32*word+32, code.N()); mu++ {
			p := pixel{value: in.Observed[mu]}
			if o.Informed {
				p.known = float64(in.Image[mu])
			} else if e.blind && o.Width > 0 {
				p.context = neighbourhood(in.Observed, o.Width, mu)
			}
			e.pixels = append(e.pixels, p)
		}
	}
	e.mean, e.variance = e.moments(func(p pixel) float64 { return p.value })
	if mean, variance := e.moments(func(p pixel) float64 { return p.context }); variance > 0 {
		for i, p := range e.pixels {
			e.pixels[i].context = (p.context - mean) / math.Sqrt(variance)
		}
	}

	rows, row := min(code.K(), filterChips/len(e.pixels)), make([]uint32, code.RowWords())
	e.columns = slices.Collect(slices.Chunk(make([]byte, (len(e.pixels)+7)/8*rows), rows))
	for k := range rows {
		code.Row(row, k)
		for j, column := range e.columns {
			column[k] = byte(row[words[j/4]] >> (j % 4 * 8))
		}
	}
	return e
}

// neighbourhood returns the mean of the values around a pixel, without its own.
func neighbourhood(values []float64, width, mu int) float64 {
	row, column, sum, count := mu/width, mu%width, 0.0, 0.0
	for y := max(row-1, 0); y <= min(row+1, len(values)/width-1); y++ {
		for x := max(column-1, 0); x <= min(column+1, width-1); x++ {
			if y != row || x != column {
				sum += values[y*width+x]
				count++
			}
		}
	}
	return sum / count
}

func (e *excerpt) moments(of func(pixel) float64) (mean, variance float64) {
	n := float64(len(e.pixels))
	for _, p := range e.pixels {
		mean += of(p)
	}
	mean /= n
	for _, p := range e.pixels {
		variance += (of(p) - mean) * (of(p) - mean) / n
	}
	return mean, variance
}

// correlate returns ξv/√K, for a v with eight entries for each column.
func (e *excerpt) correlate(v []float64) []float64 {
	out, root := make([]float64, len(e.columns[0])), math.Sqrt(float64(e.bits))
	for j, column := range e.columns {
		var sums [256]float64 // for each pattern of eight chips
		for i, value := range v[8*j:][:8] {
			term := value / root
			for pattern := range 1 << i {
				sums[pattern|1<<i] = sums[pattern] - term
				sums[pattern] += term
			}
		}
		for k, pattern := range column {
			out[k] += sums[pattern]
		}
	}
	return out
}

// spread returns ξᵀm/√K, with eight entries for each column.
func (e *excerpt) spread(means []float64) []float64 {
	out, root := make([]float64, 8*len(e.columns)), math.Sqrt(float64(e.bits))
	for j, column := range e.columns {
		var sums [256]float64 // of the means that have each pattern of eight chips
		for k, pattern := range column {
			sums[pattern] += means[k]
		}
		for i := 7; i >= 0; i-- {
			total := 0.0
			for pattern := range 1 << i {
				total += sums[pattern] - sums[pattern|1<<i]
				sums[pattern] += sums[pattern|1<<i]
			}
			out[8*j+i] = total / root
		}
	}
	return out
}

// trial is a rough decoding of an excerpt, with the mixture that it has learnt.
type trial struct {
	mixture
	pixels     []pixel // with their predictions
	unresolved float64 // the variance of the spread message about those
	score      float64 // the log likelihood
}

// try decodes by generalised approximate message passing, and refits the mixture after each iteration.
// Its estimate of the spread message at a pixel leaves that pixel out, so the scores of trials can
// be compared. It gives up once ctx is done.
func (e *excerpt) try(ctx context.Context, start mixture, free freedom) trial {
	const iterations, settled = 50, 0.03 // a trial ends once its score moves by less
	t := trial{mixture: start, pixels: slices.Clone(e.pixels)}
	means, slopes, k := make([]float64, len(e.columns[0])), make([]float64, 8*len(e.columns)), float64(e.bits)
	best := trial{mixture: start, score: math.Inf(-1)}
	for i := 0; i < iterations && ctx.Err() == nil; i++ {
		// The first two derivatives of each pixel's log likelihood, with respect to its spread message.
		precision, curvature := t.gain*t.gain/t.variance, 0.0
		for mu, p := range t.pixels {
			image, doubt := t.image(p)
			slopes[mu] = t.gain * t.rest(p, image) / t.variance
			curvature += float64(precision * (1 - float64(precision*doubt)))
		}
		t.unresolved = 1
		for bit, field := range e.correlate(slopes) {
			means[bit] = tanh(field + curvature*means[bit]/k)
			t.unresolved -= means[bit] * means[bit] / k
		}
		for mu, spread := range e.spread(means)[:len(t.pixels)] {
			t.pixels[mu].spread = spread - float64(t.unresolved*slopes[mu])
		}
		t.refit(t.pixels, free)
		t.refit(t.pixels, free)
		before := t.score
		t.score = t.logLikelihood(t.pixels)
		if t.score > best.score {
			best = t
			best.pixels = slices.Clone(t.pixels)
		}
		if math.Abs(t.score-before) < settled {
			break
		}
	}
	return best
}
