package guard

import (
	"fmt"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

func each[T any](name string, items []T, want int, check func(int, T) error) error {
	if len(items) != want {
		return reject("got %d %s, want %d", len(items), name, want)
	}
	for i, item := range items {
		if err := check(i, item); err != nil {
			return fmt.Errorf("%w, in %s[%d]", err, name, i)
		}
	}
	return nil
}

func checkSigns(name string, signs []int8, want int) error {
	if len(signs) != want {
		return reject("%s has %d entries, want %d", name, len(signs), want)
	}
	for i, v := range signs {
		if (v+1)&^2 != 0 {
			return reject("%s[%d] is %d, not ±1", name, i, v)
		}
	}
	return nil
}

func checkHypothesis(_ int, h backend.Hypothesis) error {
	if !(h.NoiseStd >= model.MinNoiseStd && h.NoiseStd <= model.MaxNoiseStd && h.Coupling >= 0 && h.Coupling <= model.MaxCoupling) {
		return reject("σ = %v must be %v to %v, and α = %v must be 0 to %v",
			h.NoiseStd, model.MinNoiseStd, model.MaxNoiseStd, h.Coupling, model.MaxCoupling)
	}
	return nil
}

func (b *batch) checkProblem(_ int, p backend.Problem) error {
	y := p.Observed
	if len(y.Values) != b.shape.N || y.Shift < 5 || y.Shift > 22 {
		return reject("the signal must come from Quantize of %d values", b.shape.N)
	}
	for mu, v := range y.Values {
		if v < -1<<23 || v > 1<<23 {
			return reject("signal value %d is beyond ±2²³", mu)
		}
	}
	if p.Message != nil {
		if err := checkSigns("message", p.Message, b.shape.K); err != nil {
			return err
		}
	}
	if p.Image != nil || b.shape.Informed {
		return checkSigns("image", p.Image, b.shape.N)
	}
	return nil
}

func (b *batch) checkChain(i int, c backend.Chain) error {
	if c.Problem < 0 || c.Problem/b.shape.Problems != i/b.shape.Chains {
		return reject("problem %d is not on code %d", c.Problem, i/b.shape.Chains)
	}
	if c.Stream.Lane >= rng.MaxLanes {
		return reject("lane %d is not below %d", c.Stream.Lane, rng.MaxLanes)
	}
	if err := checkHypothesis(i, c.Assumed); err != nil {
		return err
	}
	if err := checkSigns("message", c.Spins.Message, b.shape.K); err != nil || b.shape.Informed {
		return err
	}
	return checkSigns("image", c.Spins.Image, b.shape.N)
}

func (b *batch) checkPairs(pairs []backend.Pair) error {
	for _, p := range pairs {
		if min(p[0], p[1]) < 0 || max(p[0], p[1]) >= len(b.problem) || p[0] == p[1] || b.problem[p[0]] != b.problem[p[1]] {
			return reject("pair %v is not two chains of one problem", p)
		}
	}
	return nil
}

func (b *batch) checkDisjoint(pairs []backend.Pair) error {
	if err := b.checkPairs(pairs); err != nil {
		return err
	}
	used := make([]bool, len(b.problem))
	for _, p := range pairs {
		if used[p[0]] || used[p[1]] {
			return reject("pair %v shares a chain with another", p)
		}
		used[p[0]], used[p[1]] = true, true
	}
	return nil
}

func (b *batch) checkSpan(s backend.Span) error {
	switch {
	case s.First < 0 || s.Sweeps < 0 || s.Every < 0 || s.Sweeps > backend.MaxSweeps-s.First:
		return reject("%d sweeps from %d, recorded every %d, is out of range", s.Sweeps, s.First, s.Every)
	case s.Measure && s.Sweeps > backend.MaxSweeps-b.measured:
		return reject("the sums would hold more than %d sweeps; call TakeSums", backend.MaxSweeps)
	case s.Records() > b.shape.Records:
		return reject("the span makes %d records and the shape allows %d", s.Records(), b.shape.Records)
	case len(s.Pairs) > b.codes*b.shape.Pairs:
		return reject("the span has %d pairs and the shape allows %d", len(s.Pairs), b.codes*b.shape.Pairs)
	case s.Idle != nil && len(s.Idle) != len(b.idle):
		return reject("the span marks %d chains as idle or not, and the batch has %d", len(s.Idle), len(b.idle))
	}
	for chain, idle := range b.idle {
		if idle && !s.Skips(chain) {
			return reject("chain %d was idle, and stays so until the next Start", chain)
		}
	}
	return b.checkPairs(s.Pairs)
}
