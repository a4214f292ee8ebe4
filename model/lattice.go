package model

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// drawLattice draws a side×side Ising image with free edges, exactly, by coupling from the past
// on the random-cluster model (Propp and Wilson, "Exact sampling with coupled Markov chains and
// applications to statistical mechanics"). Bonds forget their start quickly at every coupling,
// where spins would not above the critical one. It returns nil once ctx is done.
func drawLattice(ctx context.Context, side int, coupling float64, stream rng.Stream) []int8 {
	c := newClusters(side, coupling)
	draws := make([]uint32, 2*side*side)
	for past := uint32(4); ; past *= 2 {
		// The update keeps the order of configurations, so these two enclose every other start.
		lower, upper := make(bonds, side*side), c.allOpen()
		for step := past; step > 0; step-- {
			stream.Words(draws, rng.LatticeImage, step)
			c.sweep(ctx, lower, upper, draws)
			if ctx.Err() != nil {
				return nil
			}
			if upper != nil && slices.Equal(lower, upper) {
				upper = nil
			}
		}
		if upper == nil {
			stream.Words(draws, rng.LatticeImage, 0)
			return c.paint(lower, draws)
		}
	}
}

// bonds has a bit for each open bond of a site: right, down, left and up.
// A bond is stored at both of its ends.
type bonds []uint8

// clusters is the heat bath of the random-cluster model with q = 2.
type clusters struct {
	side         int
	step         [4]int32 // to the neighbour in each direction
	bridge, loop uint64   // 2³² times the chance of a bond that joins two clusters, or closes a loop

	seen   []uint64 // the search that last reached each site
	search uint64
	queue  [2][]int32
}

func newClusters(side int, coupling float64) *clusters {
	p := 1 - detmath.Exp(-2*coupling)
	return &clusters{
		side:   side,
		step:   [4]int32{1, int32(side), -1, int32(-side)},
		bridge: uint64(p / (2 - p) * 0x1p32),
		loop:   uint64(p * 0x1p32),
		seen:   make([]uint64, side*side),
	}
}

// each visits the bonds by their upper or left site.
func (c *clusters) each(visit func(site int32, direction int)) {
	for row := range c.side {
		for column := range c.side {
			site := int32(row*c.side + column)
			if column+1 < c.side {
				visit(site, 0)
			}
			if row+1 < c.side {
				visit(site, 1)
			}
		}
	}
}

func (c *clusters) allOpen() bonds {
	b := make(bonds, c.side*c.side)
	c.each(func(site int32, direction int) { c.set(b, site, direction, true) })
	return b
}

func (c *clusters) set(b bonds, site int32, direction int, open bool) {
	other := site + c.step[direction]
	b[site] &^= 1 << direction
	b[other] &^= 4 << direction
	if open {
		b[site] |= 1 << direction
		b[other] |= 4 << direction
	}
}

// sweep updates both configurations with the same draws. upper is nil once they have met.
func (c *clusters) sweep(ctx context.Context, lower, upper bonds, draws []uint32) {
	c.each(func(site int32, direction int) {
		if ctx.Err() != nil {
			return
		}
		u := uint64(draws[2*int(site)+direction])
		open := u < c.bridge || u < c.loop && c.joined(lower, site, direction)
		c.set(lower, site, direction, open)
		if upper != nil {
			c.set(upper, site, direction, open || u < c.loop && c.joined(upper, site, direction))
		}
	})
}

// joined closes a bond and reports whether its ends are still connected. It searches from both
// ends in turn, so the cost is that of the smaller cluster or of the shortest loop.
func (c *clusters) joined(b bonds, site int32, direction int) bool {
	c.set(b, site, direction, false)
	c.search += 2
	for end, start := range [2]int32{site, site + c.step[direction]} {
		c.queue[end] = append(c.queue[end][:0], start)
		c.seen[start] = c.search + uint64(end)
	}
	for head := 0; ; head++ {
		for end := range c.queue {
			if head == len(c.queue[end]) {
				return false
			}
			at, mine := c.queue[end][head], c.search+uint64(end)
			for d, step := range c.step {
				if b[at]>>d&1 == 0 || c.seen[at+step] == mine {
					continue
				}
				if c.seen[at+step] == mine^1 {
					return true
				}
				c.seen[at+step] = mine
				c.queue[end] = append(c.queue[end], at+step)
			}
		}
	}
}

// paint gives each cluster a fair sign.
func (c *clusters) paint(b bonds, draws []uint32) []int8 {
	image := make([]int8, len(b))
	var stack []int32
	for first := range image {
		if image[first] != 0 {
			continue
		}
		image[first] = 1 - 2*int8(draws[first]&1)
		for stack = append(stack, int32(first)); len(stack) > 0; {
			at := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for d, step := range c.step {
				if b[at]>>d&1 != 0 && image[at+step] == 0 {
					image[at+step] = image[first]
					stack = append(stack, at+step)
				}
			}
		}
	}
	return image
}
