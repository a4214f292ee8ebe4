package mcmc

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// start is what message passing gave before the chains began.
type start struct {
	*progress
	iterations int
	converged  bool
	score      *core.Score // of its message; nil if the checkpoint lacked it
}

// begin returns the first state of each chain. Zero marginals stand for a random start.
func (s *start) begin(marginals backend.Marginals) []backend.Spins {
	s.iterations, s.converged = marginals.Iterations, marginals.Converged
	if s.Message != nil && marginals.Message != nil {
		*s.score = core.Compare(marginals.Message, s.Message)
	}
	spins := make([]backend.Spins, s.plan.chains())
	for chain := range spins {
		if replica, _ := s.plan.place(chain); s.plan.planted(replica) {
			spins[chain] = backend.Spins{Message: s.Message, Image: s.Image}
			continue
		}
		spins[chain].Message = drawSpins(s.stream(chain), rng.MessageStart, marginals.Message, s.Shape.K)
		if !s.Shape.Informed {
			spins[chain].Image = drawSpins(s.stream(chain), rng.ImageStart, marginals.Image, s.Shape.N)
		}
	}
	return spins
}

// estimate also compares the chains with the message passing that started them.
func (s *start) estimate(p *core.Posterior, out core.Result) {
	if !s.plan.startsFromAMP() {
		return
	}
	out.Values[core.AMPIterations], out.Values[core.AMPConverged] = float64(s.iterations), core.Indicator(s.converged)
	if s.Message == nil || s.score == nil {
		return
	}
	m, ber := p.Corrected(0, out)
	ampM, ampBER := s.score.Rates(s.Shape.K, backend.MarginalUnit)
	out.Values[core.MAMP], out.Values[core.MMinusAMP] = ampM, m-ampM
	out.Values[core.BERMessageAMP], out.Values[core.BERMessageMinusAMP] = ampBER, ber-ampBER
	if limit, known := out.Values[core.BERMessageLimit]; known {
		out.Values[core.BERMessageLimitMinusAMP] = limit - ampBER
	}
}

func (s *start) code(c *codec.Codec) {
	codec.Count(c, &s.iterations, s.AMPIterations)
	c.Flag(&s.converged)
}

func (s *start) codeScore(c *codec.Codec) {
	c.Signed(&s.score.Dot)
	c.Signed(&s.score.HalfErrors)
}

// drawSpins draws independent spins with the given means, from 16 bits a site.
func drawSpins(stream rng.Stream, purpose rng.Purpose, means []int16, sites int) []int8 {
	spins := make([]int8, (sites+7)&^7)
	for first := 0; first < sites; first += 8 {
		var mean [8]int16
		if means != nil {
			copy(mean[:], means[first:])
		}
		block, out := stream.Block(purpose, 0, uint32(first/8)), spins[first:first+8]
		for i, word := range block {
			out[2*i] = drawSpin(word&0xffff, mean[2*i])
			out[2*i+1] = drawSpin(word>>16, mean[2*i+1])
		}
	}
	return spins[:sites]
}

// drawSpin returns +1 if draw/2¹⁶ < (1 + mean)/2, without a branch that could not be predicted.
func drawSpin(draw uint32, mean int16) int8 {
	const unit = backend.MarginalUnit
	room := (unit+int32(mean))<<16 - 2*unit*int32(draw) // positive for +1
	return int8((room-1)>>31) | 1
}
