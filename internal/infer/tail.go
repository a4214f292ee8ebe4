package infer

import (
	"math"
	"sync"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// RareFailures is the cause of the verdict core.Few.
const RareFailures core.Cause = "instances that fail whole are too rare for this sample, and add about %.1g to ber_message"

const (
	// An instance behaves as if its load and its noise power were off by these shares over √N, times one
	// standard Gaussian number. They are fitted to how often instances fail, at N = 128 to 512.
	loadScatter, noiseScatter = 1.8, 1.0

	// The theory is solved at these values of that Gaussian number. Weighted errors are lower, and can need more.
	tailStep, tailEnd, longestTail = 0.5, 5.0, 26.0

	// Instances of some kind must come so often in a sample, for that to show their share of the mean.
	fewestEvents = 10
)

// Tail foresees the error rates of a point's unlucky instances. Near a jump in the error rate, a
// few of those fall on its bad side and carry most of the mean. A sample without them looks precise.
type Tail struct {
	bits  float64
	rates []float64 // of ever less lucky instances, at steps of tailStep; nil without a theory
}

// tails keeps each Tail that was found. One takes a dozen solutions of the theory, and a study with a
// target error asks for it again in every round.
var tails sync.Map

// TailOf returns the tail of a point of a study. Under the lattice prior there is no theory, and nothing is foreseen.
func TailOf(p core.Point) Tail { return tailUpTo(p, tailEnd) }

// tailDownTo returns a tail that lacks less than the given share of the instances.
func tailDownTo(p core.Point, share float64) Tail {
	end := tailEnd
	for end < longestTail && shareFrom(int(end/tailStep)) > share {
		end++
	}
	return tailUpTo(p, end)
}

func tailUpTo(p core.Point, end float64) Tail {
	algorithm := AlgorithmOf(p.Settings)
	key := [3]any{*p.Model, algorithm, end}
	tail, known := tails.Load(key)
	if !known {
		tail, _ = tails.LoadOrStore(key, solveTail(*p.Model, algorithm, end))
	}
	return tail.(Tail)
}

func solveTail(p model.Params, algorithm *core.Algorithm, end float64) Tail {
	tail := Tail{bits: float64(p.K())}
	for z := 0.0; z <= end && p.Prior == model.CurieWeiss && algorithm.Theory != nil; z += tailStep {
		unlucky, shift := theory.ParamsOf(p), z/math.Sqrt(float64(p.N))
		unlucky.Load *= 1 + float64(loadScatter*shift)
		unlucky.EbN0 -= float64(10 * math.Log10(1+float64(noiseScatter*shift)))
		solutions, err := theory.Solve(unlucky)
		if err != nil { // it is beyond the theory's range
			break
		}
		tail.rates = append(tail.rates, algorithm.Theory(solutions).MessageBER)
	}
	return tail
}

// shareFrom returns the share of the instances that are at least as unlucky as those of a step.
func shareFrom(step int) float64 {
	return diagnose.GaussianTail((float64(step) - 0.5) * tailStep)
}

// above returns how much the instances with more than some error rate add to the mean.
func (t Tail) above(rate float64) (added float64) {
	for i, unlucky := range t.rates {
		if unlucky > rate {
			added += float64(unlucky * (shareFrom(i) - shareFrom(i+1)))
		}
	}
	return diagnose.Round(added, 4)
}

// Misses returns how much of the mean error rate n realizations are likely to miss, if they scatter
// as a sample does. It returns 0 if that is below their standard error.
func (t Tail) Misses(sample diagnose.Moments, n int) float64 { return t.misses(sample, n, true) }

// misses takes a sample that is yet to be drawn to hold as many unlucky instances as are foreseen.
func (t Tail) misses(sample diagnose.Moments, n int, drawn bool) float64 {
	// Errors scatter no less than independent ones do, and a sample without any could have had one.
	count := float64(n)
	sd := max(sample.SD(), math.Sqrt(max(sample.Mean(), 1/(count*t.bits))/t.bits))
	if !drawn {
		sd = max(sd, t.scatter(sample.Mean(), fewestEvents/count))
	}
	missed := 0.0
	for i := 1; i < len(t.rates); i++ {
		rise := t.rates[i] - max(t.rates[i-1], sample.Mean())
		share := shareFrom(i)
		// By Chebyshev's inequality, a sample that is drawn has no larger share of such instances than this.
		most := sd * sd / ((t.rates[i] - sample.Mean()) * (t.rates[i] - sample.Mean()))
		if share < fewestEvents/count || drawn && most < fewestEvents/count {
			// The scatter of the sample accounts for a gentle rise.
			missed += float64(share * max(0, rise-float64(2*sd*tailStep)))
		}
	}
	// The last bits of the theory differ between machines, and this can decide where a study stops.
	if missed = diagnose.Round(missed, 4); missed <= sd/math.Sqrt(count) {
		return 0
	}
	return missed
}

// scatter returns the standard deviation that the instances above a mean give, but for the least lucky share of them.
func (t Tail) scatter(mean, unseen float64) float64 {
	variance := 0.0
	for i := 1; i < len(t.rates) && shareFrom(i) >= unseen; i++ {
		excess := max(0, t.rates[i]-mean)
		variance += float64((shareFrom(i) - shareFrom(i+1)) * excess * excess)
	}
	return diagnose.Round(math.Sqrt(variance), 4)
}

// check asks for more realizations if a sample misses too much.
func (t Tail) check(sample diagnose.Moments) *core.Finding {
	missed, enough := t.Misses(sample, sample.Count()), 2*sample.Count()
	if missed == 0 {
		return nil
	}
	for t.misses(sample, enough, false) > 0 {
		enough *= 2
	}
	f := core.Found(core.Few, RareFailures, missed)
	f.Longer.Realizations = enough
	return f
}
