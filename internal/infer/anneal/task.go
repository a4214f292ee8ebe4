package anneal

import (
	"fmt"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
)

// The chains of a problem.
//
// An ordered image keeps its sign on the way, so one chain would see only half of Z, and often the
// half that weighs nothing. Two chains therefore go forward, one from each sign, and their weights are averaged.
const (
	forward = iota // from the prior; where there is a mirror, from its images with Σg ≥ 0
	mirror         // from those with Σg ≤ 0; it is used only under an ordered prior
	reverse        // from the truth

	chainsPerProblem
)

// hopeless is the lag in log weight at which one of two forward chains is stopped. Its share of their
// average is then below the rounding of a float64.
const hopeless = 40

// task is the annealing of one problem.
type task struct {
	*core.Subject
	schedule schedule

	position      int // the steps that are done
	chains        [chainsPerProblem]chain
	magnetisation int64 // Σg of the reverse chain
}

type chain struct {
	logWeight float64 // −Σ |Δb|·residual/2 over its steps, which estimates ln Z less logPriorSum
	stopped   bool
	spins     backend.Spins // as of the last time that they were read from the batch
}

func newTask(s *core.Subject) (*task, error) {
	t := &task{Subject: s, schedule: newSchedule(s.Assumed.NoiseStd, s.Sweeps)}
	if s.State != nil {
		return t, t.restore()
	}
	start := drawPrior(s)
	t.chains[forward].spins, t.chains[mirror].spins = start, start
	t.chains[reverse].spins = backend.Spins{Message: s.Message, Image: s.Image}
	if t.ordered() {
		t.chains[forward].spins.Image, t.chains[mirror].spins.Image = bothSigns(start.Image)
	} else {
		t.chains[mirror].stopped = true
	}
	return t, nil
}

// ordered tells whether the assumed prior has two peaks, one for each sign of Σg.
func (t *task) ordered() bool { return !t.Shape.Informed && t.Assumed.Coupling > 1 }

// advance takes in one step, from the record that each chain made after its sweep.
func (t *task) advance(moves [chainsPerProblem]move, records [][]backend.Record) {
	for i := range t.chains {
		source := i
		if t.chains[i].stopped {
			source = forward + mirror - i // it follows the other forward chain, at a constant lag
		}
		t.chains[i].logWeight -= float64(moves[i].width * t.Residual(records[source][0]) / 2)
	}
	t.position++
	t.magnetisation = int64(records[reverse][0].Magnetisation)

	switch lead := t.chains[forward].logWeight - t.chains[mirror].logWeight; {
	case lead > hopeless:
		t.chains[mirror].stopped = true
	case lead < -hopeless:
		t.chains[forward].stopped = true
	}
}

// logWeights returns the estimates of ln Z − logPriorSum from each direction.
//
// The reverse weight stays a bound if it is divided by any function of the chain's last state that averages
// to 1 under the prior. The forward chains supply one: the weight of that state's sign, over the average of
// both. This takes off the ln 2 by which a chain that never changes its sign would overrate Z.
func (t *task) logWeights() (lower, upper float64) {
	positive, negative := t.chains[forward].logWeight, t.chains[mirror].logWeight
	lower = logSumExp(positive, negative) - math.Ln2
	upper = t.chains[reverse].logWeight
	switch {
	case t.magnetisation > 0:
		upper -= positive - lower
	case t.magnetisation < 0:
		upper -= negative - lower
	}
	return lower, upper
}

func (t *task) result() core.Result {
	out, n := core.NewResult(), float64(t.Shape.N)
	start := logPriorSum(t.Shape, t.Assumed.Coupling)
	lower, upper := t.logWeights()
	out.Values[Forward] = (start + lower) / n
	out.Values[Reverse] = (start + upper) / n
	out.Values[Gap] = (upper - lower) / n
	if measure := observe.Disorder.Watch(t.Subject).Measure; measure != nil {
		measure(nil, out)
	}
	return out
}

// partName names the only part of a checkpoint. Another layout needs another name.
const partName = "anneal"

func (t *task) code(c *codec.Codec) {
	c.Signed(&t.magnetisation)
	for i := range t.chains {
		own := &t.chains[i]
		c.Float(&own.logWeight)
		c.Flag(&own.stopped)
		if own.stopped {
			continue
		}
		c.Spins(&own.spins.Message, t.Shape.K)
		if !t.Shape.Informed {
			c.Spins(&own.spins.Image, t.Shape.N)
		}
	}
	bothStopped := t.chains[forward].stopped && t.chains[mirror].stopped
	c.Require(!bothStopped && !t.chains[reverse].stopped)
}

func (t *task) save() []byte {
	return t.Save(core.Checkpoint{Position: t.position, Parts: core.Parts{partName: codec.Encode(t.code)}})
}

func (t *task) restore() error {
	saved, err := t.Restore(t.State)
	if err != nil {
		return err
	}
	t.position = saved.Position
	found, err := saved.Parts.Read(partName, t.code)
	if !found {
		return fmt.Errorf("%w: a checkpoint lacks its annealing", codec.ErrDamaged)
	}
	return err
}
