package observe

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Path is the way that one problem took to its answer. It ends where the problem did.
type Path []waypoint

type waypoint struct {
	step     int          // the iterations or sweeps that are done
	overlaps [][2]float64 // m and R, for each of Starts
}

// newWaypoint takes the sums of each start, in which unit stands for a mean of 1.
func newWaypoint(step int, sums []backend.Alignment, shape backend.Shape, unit int) waypoint {
	w := waypoint{step: step}
	for _, sum := range sums {
		w.overlaps = append(w.overlaps, [2]float64{
			float64(sum.Message) / (float64(unit) * float64(shape.K)),
			float64(sum.Image) / (float64(unit) * float64(shape.N)),
		})
	}
	return w
}

// Store makes the path a part of a result.
func (p Path) Store(out core.Result) { out.Parts[dynamicsPart] = codec.Encode(p.code) }

func (p *Path) code(c *codec.Codec) {
	const mostSteps, mostStarts = 1 << 14, 2
	codec.Length(c, (*[]waypoint)(p), mostSteps)
	for i := range *p {
		w := &(*p)[i]
		codec.Count(c, &w.step, backend.MaxSweeps)
		codec.Length(c, &w.overlaps, mostStarts)
		for start := range w.overlaps {
			for side := range w.overlaps[start] {
				c.Float(&w.overlaps[start][side])
				c.Require(math.Abs(w.overlaps[start][side]) <= 1)
			}
		}
	}
}

// follows tells whether the path has so many starts, and the given steps as far as both go.
func (p Path) follows(steps []int, starts int) bool {
	for i, w := range p {
		if len(w.overlaps) != starts || i < len(steps) && w.step != steps[i] {
			return false
		}
	}
	return true
}
