package rare

import (
	"maps"
	"math"

	"github.com/spinmark/spinmark/internal/infer/amp"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// The causes of a doubtful verdict on weighted errors.
const (
	Uneven        core.Cause = "the weights are too uneven: they are worth %.0f equal errors, where plain counting would see %.3g"
	BetterToCount core.Cause = Uneven + countPlainly
	Hopeless      core.Cause = Uneven + "; a few draws carry the mean, so the true rate can be far higher" + largerCode
	Floor         core.Cause = "rare codes with two similar rows add %.1g or more to ber_message, which the weights miss" + largerCode
	Trapped       core.Cause = "the weights miss up to %.1g of ber_message, from similar rows that trap AMP" + otherWays
	Failed        core.Cause = "%d of %d instances failed whole, which the weights mostly miss" + countPlainly
	WouldFail     core.Cause = "instances that fail whole add about %.1g to ber_message, which the weights miss" + countPlainly
	TooLow        core.Cause = "the weights are below %.0e, which is too small to measure a rate"
	Damaged       core.Cause = "the stored evidence of %d realizations is damaged"
)

const (
	countPlainly = "; use plain counting, without --rare-errors"
	largerCode   = "; raise --n at the same --beta"
	otherWays    = largerCode + ", or use --method mcmc or plain counting"

	// FewestErrors is how many equal errors a sample must be worth, for its standard error to be believed.
	// A smaller one tends to lack the largest weights, and then both its mean and its error are too low.
	FewestErrors = 100

	lowestRate = 1e-140 // well above the least weight

	// If an equal error takes more draws than this, a larger sample mostly finds still larger weights.
	mostDrawsPerError = 1000
)

// Worth returns the number of equal errors that would scatter as much as some weighted ones: (Σx)²/Σx².
func Worth(rates diagnose.Moments) float64 {
	if rates.Mean() == 0 {
		return 0
	}
	n, scatter := float64(rates.Count()), rates.SD()/rates.Mean()
	return n / (1 + scatter*scatter*(n-1)/n)
}

// Foresight returns how much the theory expects instances with more than some error rate to add to the mean.
// It may leave out those that are too rare to add as much as least.
type Foresight func(rate, least float64) float64

// NewJudge returns the judge of weighted errors. It asks the algorithm's own judge first.
func NewJudge(t *core.Totals, algorithm *core.Algorithm, foresee Foresight) core.Judge {
	all := core.NewTotals(t.Point)
	return &judge{Totals: all, own: algorithm.Judge(all), foresee: foresee, instances: map[int]int{}, plain: core.NewResult()}
}

type judge struct {
	*core.Totals // of the algorithm's own values, but for the message BER, which is weighted
	own          core.Judge
	foresee      Foresight
	instances    map[int]int // by the number of their other bits that were wrong
	damaged      int
	plain        core.Result // scratch space
}

func (j *judge) Add(r core.Result) {
	var kept evidence
	if found, err := r.Parts.Read(partName, kept.code); !found || err != nil || j.plain.Decode(kept.plain) != nil {
		j.damaged++
		return
	}
	maps.Copy(j.plain.Values, r.Values)
	if _, passed := j.plain.Values[core.AMPConverged]; passed && kept.otherErrors == 0 {
		// Message passing can waver over the hard bit alone. In the model, that is as rare as an error.
		j.plain.Values[core.AMPConverged] = 1
	}
	j.Totals.Add(j.plain)
	j.own.Add(j.plain)
	j.instances[kept.otherErrors]++
}

func (j *judge) Judge() core.Finding {
	if j.damaged > 0 {
		return *core.Found(core.Unchecked, Damaged, j.damaged)
	}
	own := j.own.Judge()
	if own.Verdict != core.OK {
		return own
	}
	if f := core.FirstFinding(j.belowFloor, j.tooLow, j.failsWhole, j.trapped, j.uneven); f.Verdict != core.OK {
		return f
	}
	return own
}

func (j *judge) belowFloor() *core.Finding { return j.misses(Floor, errorFloor(*j.Model)) }

// trapped concerns AMP alone. Chains are meant to give the posterior, in which a trap has little weight.
func (j *judge) trapped() *core.Finding {
	if j.Method != amp.Algorithm.Method {
		return nil
	}
	return j.misses(Trapped, pairTraps(*j.Model, j.Mean(core.BERMessage)))
}

// misses finds fault if the sample lacks more of the rate than its standard error.
// A sample without errors is left to the check of its weights, which asks for more draws.
func (j *judge) misses(cause core.Cause, lacking float64) *core.Finding {
	if err := j.Of(core.BERMessage).Err(); err > 0 && lacking > err {
		return core.Found(core.Few, cause, lacking)
	}
	return nil
}

func (j *judge) tooLow() *core.Finding {
	if rate := j.Mean(core.BERMessage); rate > 0 && rate < lowestRate {
		return core.Found(core.Unchecked, TooLow, lowestRate)
	}
	return nil
}

// failsWhole looks for instances with far more errors than the mean rate allows. Their bits are wrong without
// being made hard, so their share of the mean lies in rare large weights, which a sample does not have.
func (j *judge) failsWhole() *core.Finding {
	rates, bits := j.Of(core.BERMessage), float64(j.K)
	if rates.Count() < 2 || rates.Mean() == 0 {
		return nil
	}
	// Healthy instances differ in their rates, and their errors scatter about those as Poisson counts do.
	expected := float64(bits * rates.Mean())
	most := float64(2*expected) + float64(6*math.Sqrt(expected)) + 4
	failed, errors := 0, 0
	for wrong, count := range j.instances {
		if float64(wrong) > most {
			failed += count
			errors += count * wrong
		}
	}
	if float64(errors)/(bits*float64(j.Count)) > rates.Err() {
		return core.Found(core.Few, Failed, failed, j.Count)
	}
	return j.misses(WouldFail, j.foresee(most/bits, rates.Err()))
}

func (j *judge) uneven() *core.Finding {
	rates := j.Of(core.BERMessage)
	worth := Worth(rates)
	if worth >= FewestErrors {
		return nil
	}
	counted := rates.Mean() * float64(j.K) * float64(j.Count)
	if counted > max(worth, 1) {
		return core.Found(core.Few, BetterToCount, math.Floor(worth), counted)
	}
	if worth > 0 && float64(j.Count) > mostDrawsPerError*worth {
		return core.Found(core.Few, Hopeless, math.Floor(worth), counted)
	}
	f := core.Found(core.Few, Uneven, math.Floor(worth), counted)
	// A small sample lacks its largest weights, so the remedy aims at twice the errors that are needed.
	f.Longer.Realizations = 2 * j.Count
	for float64(f.Longer.Realizations)*max(worth, 1) < 2*FewestErrors*float64(j.Count) {
		f.Longer.Realizations *= 2
	}
	return f
}
