package conform

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// Step is the outcome of one call in a case.
type Step struct {
	Name  string
	Value any
}

// script drives a batch. Its inputs depend on the case's seed and on earlier outcomes alone.
type script struct {
	Case
	random *rand.Rand
	batch  backend.Batch
	steps  []Step
	err    error
}

// do calls f and keeps its outcome, unless an earlier call has failed.
func (s *script) do(name string, f func() (any, error)) {
	if s.err != nil {
		return
	}
	value, err := f()
	if err != nil {
		s.err = fmt.Errorf("%s: %w", name, err)
	}
	s.steps = append(s.steps, Step{name, value})
}

// Transcript runs a case on b and returns the outcome of every call.
func Transcript(ctx context.Context, b backend.Backend, c Case) ([]Step, error) {
	s := &script{Case: c, random: rand.New(rand.NewPCG(c.Seed, 0))}
	codes := make([]model.Code, c.Codes)
	var err error
	for i := range codes {
		if codes[i], err = c.code(s.random, i); err != nil {
			return nil, err
		}
	}
	if s.batch, err = b.Open(ctx, c.Shape(), codes); err != nil {
		return nil, err
	}
	if c.Edge != 0 {
		s.onEdge(ctx, codes[0])
		return s.steps, errors.Join(s.err, s.batch.Close())
	}
	problems, truths := s.problems(ctx)
	s.do("Load", func() (any, error) { return nil, s.batch.Load(ctx, problems) })
	s.do("AMP", func() (any, error) { return s.batch.AMP(ctx, s.hypotheses(len(problems)), 2+3*c.Sweeps) })
	s.sample(ctx, truths)
	return s.steps, errors.Join(s.err, s.batch.Close())
}

func (s *script) hypotheses(n int) []backend.Hypothesis {
	out := make([]backend.Hypothesis, n)
	for i := range out {
		out[i] = hypothesis(s.random)
	}
	return out
}

func (s *script) problems(ctx context.Context) (problems []backend.Problem, truths []backend.Spins) {
	messages := make([][]int8, s.Codes)
	for i := range messages {
		messages[i] = signs(s.random, s.K)
	}
	var spread [][]int32
	s.do("Spread", func() (_ any, err error) {
		spread, err = s.batch.Spread(ctx, messages)
		return spread, err
	})
	for i := 0; i < s.Codes*s.Problems && s.err == nil; i++ {
		code := i / s.Problems
		truth := backend.Spins{Message: messages[code], Image: signs(s.random, s.N)}
		noise := model.DrawNoise(s.K, s.N, s.Seed, uint32(i))
		p := backend.Problem{Message: truth.Message, Image: truth.Image}
		p.Observed, s.err = backend.Quantize(model.Observe(truth.Image, spread[code], s.K, noise, s.random.Float64()))
		if s.NoTruth {
			p.Message = nil
			if !s.Informed {
				p.Image = nil
			}
		}
		problems, truths = append(problems, p), append(truths, truth)
	}
	return problems, truths
}

func (s *script) sample(ctx context.Context, truths []backend.Spins) {
	var chains []backend.Chain
	var pairs, disjoint []backend.Pair
	for p, truth := range truths {
		for replica := range s.Replicas {
			c := backend.Chain{Problem: p, Assumed: hypothesis(s.random), Spins: truth}
			c.Stream = backend.Stream{Key: s.random.Uint64(), Realization: s.random.Uint32(), Lane: s.random.Uint32() >> 8}
			if replica > 0 {
				c.Spins = backend.Spins{Message: signs(s.random, s.K), Image: signs(s.random, s.N)}
				pairs = append(pairs, backend.Pair{len(chains), len(chains) - 1})
				if replica%2 == 1 {
					disjoint = append(disjoint, pairs[len(pairs)-1])
				}
			}
			chains = append(chains, c)
		}
	}
	first := s.random.IntN(backend.MaxSweeps - 4*s.Sweeps)
	first = min(first, backend.MaxSweeps-5*s.Sweeps) // room for a span with idle chains
	run := func(name string, measure bool, every int, pairs []backend.Pair) {
		s.do(name, func() (any, error) {
			return s.batch.Run(ctx, backend.Span{First: first, Sweeps: s.Sweeps, Measure: measure, Every: every, Pairs: pairs})
		})
		first += s.Sweeps
	}
	s.do("Start", func() (any, error) { return nil, s.batch.Start(ctx, chains) })
	run("Run, measured and recorded", true, 1, pairs)
	s.do("Exchange", func() (any, error) { return nil, s.batch.Exchange(ctx, disjoint) })
	run("Run, not measured", false, 0, nil)
	s.do("Assume", func() (any, error) { return nil, s.batch.Assume(ctx, s.hypotheses(len(chains))) })
	run("Run, thinned", true, 2, pairs)
	s.do("TakeSums", func() (any, error) { return s.batch.TakeSums(ctx) })
	s.do("Spins", func() (any, error) {
		spins, err := s.batch.Spins(ctx)
		for i, state := range spins {
			chains[i].Spins = state
		}
		return spins, err
	})
	s.do("Start again", func() (any, error) { return nil, s.batch.Start(ctx, chains) })
	run("Run, resumed", true, 1, nil)
	s.do("TakeSums again", func() (any, error) { return s.batch.TakeSums(ctx) })
	if s.Idle {
		s.leaveSomeIdle(ctx, backend.Span{First: first, Sweeps: s.Sweeps, Measure: true, Every: 1}, len(chains), pairs)
	}
}

// leaveSomeIdle runs a span without every third chain, and keeps what the others gave.
func (s *script) leaveSomeIdle(ctx context.Context, span backend.Span, chains int, pairs []backend.Pair) {
	span.Idle = make([]bool, chains)
	for i := 0; i < chains; i += 3 {
		span.Idle[i] = true
	}
	span.Pairs = slices.DeleteFunc(pairs, func(p backend.Pair) bool { return span.Idle[p[0]] || span.Idle[p[1]] })
	s.do("Run, with idle chains", func() (any, error) {
		trace, err := s.batch.Run(ctx, span)
		trace.Records, trace.Flips = busy(span, trace.Records), busy(span, trace.Flips)
		return trace, err
	})
	s.do("TakeSums, with idle chains", func() (any, error) {
		sums, err := s.batch.TakeSums(ctx)
		return busy(span, sums), err
	})
}

func busy[T any](span backend.Span, byChain []T) (kept []T) {
	for i, value := range byChain {
		if !span.Skips(i) {
			kept = append(kept, value)
		}
	}
	return kept
}
