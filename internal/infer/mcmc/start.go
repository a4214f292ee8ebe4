package mcmc

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// begin gives each chain its first state. Zero marginals stand for a random start.
func (t *task) begin(marginals backend.Marginals) {
	t.marginals = marginals
	if t.plan.Method == MethodAMP {
		return
	}
	if t.Message != nil && marginals.Message != nil {
		t.amp.dot, t.amp.halfErrors = compare(marginals.Message, t.Message)
	}
	t.marginals.Message, t.marginals.Image = nil, nil
	t.spins = make([]backend.Spins, t.plan.Chains())
	for chain := range t.spins {
		if replica, _ := t.plan.place(chain); t.plan.planted(replica) {
			t.spins[chain] = backend.Spins{Message: t.Message, Image: t.Image}
			continue
		}
		t.spins[chain].Message = drawSpins(t.stream(chain), rng.MessageStart, marginals.Message, t.shape.K)
		if !t.shape.Informed {
			t.spins[chain].Image = drawSpins(t.stream(chain), rng.ImageStart, marginals.Image, t.shape.N)
		}
	}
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
