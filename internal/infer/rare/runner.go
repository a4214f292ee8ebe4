package rare

import (
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// A weight is kept between exp(±logWeightLimit), about 10 to the ±150, since its square must fit a float.
const logWeightLimit = 345

// lengths lists the lengths that were run, which say nothing about the model, and so stay in a result.
var lengths = []core.Quantity{core.BurnInUsed, core.SweepsUsed, core.Capped}

// target is the bit for which an instance is hard, with the weight of that instance.
type target struct {
	bit       int
	logWeight float64
}

// Targets are those of the problems of a batch.
type Targets []target

// Weigh returns a runner whose results hold the weighted error as their message BER.
func (t Targets) Weigh(r core.Runner) core.Runner { return weighted{r, t} }

type weighted struct {
	core.Runner
	targets Targets
}

func (w weighted) Outcome(i int) (core.Result, *core.Posterior) {
	plain, posterior := w.Runner.Outcome(i)
	t, message, out := w.targets[i], posterior.Sides[0], core.NewResult()
	for _, q := range lengths {
		if value, measured := plain.Values[q]; measured {
			out.Values[q] = value
		}
	}
	halves := core.WrongHalves(message.Pooled[t.bit] * int64(message.Truth[t.bit]))
	weight := detmath.Exp(max(-logWeightLimit, min(t.logWeight, logWeightLimit)))
	out.Values[core.BERMessage] = weight * float64(halves) / 2

	kept := evidence{
		otherErrors: int(core.Compare(message.Pooled, message.Truth).HalfErrors-halves) / 2,
		plain:       core.Result{Values: plain.Values}.Encode(),
	}
	out.Parts[partName] = codec.Encode(kept.code)
	return out, posterior
}

// partName is that of the evidence in a result.
const partName = "rare errors"

// evidence is what only the verdict may see of a changed instance.
type evidence struct {
	otherErrors int    // among the bits that were not made hard
	plain       []byte // the algorithm's own values, as a result
}

func (e *evidence) code(c *codec.Codec) {
	codec.Count(c, &e.otherErrors, model.MaxSize)
	c.Block(&e.plain)
}
