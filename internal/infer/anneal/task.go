package anneal

import (
	"fmt"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// The chains of a problem.
const (
	forward = iota // from the prior
	reverse        // from the truth

	chainsPerProblem
)

// task is the annealing of one problem.
type task struct {
	*core.Subject
	schedule schedule
	position int // the steps that are done
	chains   [chainsPerProblem]chain
}

type chain struct {
	logWeight float64       // its exponential has the expectation Z(b now)/Z(b at the start)
	spins     backend.Spins // as of the last time that they were read from the batch
	turning   bool          // the batch's image is to be negated before the next sweep
}

func newTask(s *core.Subject) (*task, error) {
	t := &task{Subject: s, schedule: newSchedule(s.Assumed.NoiseStd, s.Sweeps)}
	if s.State != nil {
		return t, t.restore()
	}
	t.chains[forward].spins = drawPrior(s)
	t.chains[reverse].spins = backend.Spins{Message: s.Message, Image: s.Image}
	return t, nil
}

func (t *task) stream(chain int) rng.Stream {
	return rng.Stream{Key: t.Key, Realization: t.Realization, Lane: uint32(chain)}
}

// advance takes in one step, from the record that each chain made after its sweep.
// It tells whether a chain is now turning.
func (t *task) advance(moves [chainsPerProblem]move, records [][]backend.Record) (turning bool) {
	for i, m := range moves {
		c, record := &t.chains[i], records[i][0]
		c.logWeight -= float64((m.to - m.from) * t.Residual(record) / 2)
		if t.ordered() {
			t.chooseSign(i, m, record)
			turning = turning || c.turning
		}
	}
	t.position++
	return turning
}

func (t *task) result() core.Result {
	out, n := core.NewResult(), float64(t.Shape.N)
	start := logPriorSum(t.Shape, t.Assumed.Coupling)
	lower, upper := t.chains[forward].logWeight, -t.chains[reverse].logWeight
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
	for i := range t.chains {
		own := &t.chains[i]
		c.Float(&own.logWeight)
		c.Spins(&own.spins.Message, t.Shape.K)
		if !t.Shape.Informed {
			c.Spins(&own.spins.Image, t.Shape.N)
		}
	}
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
