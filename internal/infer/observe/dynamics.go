package observe

import (
	"math/bits"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

const dynamicsPart = "dynamics"

// Dynamics keeps the Path of the chains as a part of the result, under Settings.Dynamics.
var Dynamics = &core.Observable{Name: dynamicsPart, Chains: true, FromStart: true, Watch: watchDynamics}

// A path of chains has the sweeps whose numbers have at most so many significant bits: 1 to 8, and then four
// for each doubling, as in 10, 12, 14, 16, 20. It decides what is stored, so it is part of the sampler version.
const sweepBits = 3

// keptSteps lists the steps with at most so many significant bits, in a run that ends at last or earlier.
// The list ends with last, and its length grows with the logarithm of that.
func keptSteps(significantBits, last int) (steps []int) {
	for step := 1; step < last; step += 1 << max(0, bits.Len(uint(step))-significantBits) {
		steps = append(steps, step)
	}
	return append(steps, last)
}

// DynamicsBytes bounds the memory for the path of one problem, with its stored form and what it is made from.
func DynamicsBytes(s core.Settings) uint64 {
	const stepBytes = 256
	switch {
	case !s.Dynamics:
		return 0
	case s.TotalSweeps() == 0:
		return stepBytes * uint64(len(keptSteps(rule.HistoryBits, s.AMPIterations)))
	}
	return stepBytes * uint64(len(keptSteps(sweepBits, s.TotalSweeps())))
}

// Starts names the kinds of start that a path follows, in the order in which their replicas alternate.
func Starts(s core.Settings) []string {
	switch s.Init {
	case "": // message passing, whose means all begin at 0
		return []string{"zero"}
	case core.InitBoth:
		return []string{string(core.InitAMP), string(core.InitPlanted)}
	}
	return []string{string(s.Init)}
}

func watchDynamics(s *core.Subject) core.Observer {
	if !s.Dynamics || s.Message == nil || s.Image == nil {
		return core.Observer{}
	}
	steps, starts := keptSteps(sweepBits, s.TotalSweeps()), len(Starts(s.Settings))
	var path Path
	return core.Observer{
		Pauses: steps,
		Pause: func(position int, replicas []backend.Spins, _ *core.Posterior) {
			sums := make([]backend.Alignment, starts)
			for i, spins := range replicas {
				sums[i%starts].Message += dot(spins.Message, s.Message)
				sums[i%starts].Image += dot(spins.Image, s.Image)
			}
			path = append(path, newWaypoint(position, sums, s.Shape, s.Replicas))
		},
		Code: func(c *codec.Codec, position int) {
			path.code(c)
			due, _ := slices.BinarySearch(steps, position+1)
			c.Require(len(path) == due && path.follows(steps, starts))
		},
		Measure: func(_ *core.Posterior, out core.Result) { path.Store(out) },
	}
}

func dot(spins, truth []int8) (sum int64) {
	truth = truth[:len(spins)]
	for i, spin := range spins {
		sum += int64(spin * truth[i])
	}
	return sum
}

// PathOfAMP returns the path of message passing, from the history of its marginals.
// If it converged between two steps that are kept, its last iteration counts for the later one.
func PathOfAMP(s *core.Subject, history []backend.Alignment) Path {
	steps, path := keptSteps(rule.HistoryBits, s.AMPIterations), make(Path, len(history))
	for i, sums := range history {
		path[i] = newWaypoint(steps[i], []backend.Alignment{sums}, s.Shape, backend.MarginalUnit)
	}
	return path
}
