package mcmc

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// progress is a problem, and how far it has come. All parts of a task share one.
type progress struct {
	*core.Subject // its Stretch is that of the stage
	plan          *schedule

	position int
	stage    *Stage // under way, or the last one of a finished task
	final    bool   // this stage gives the result
	finished bool
}

func (p *progress) enter(stage *Stage) { p.stage, p.Stretch = stage, stage.Stretch }

func (p *progress) stream(chain int) rng.Stream {
	return rng.Stream{Key: p.Key, Realization: p.Realization, Lane: p.plan.lane(p.plan.place(chain))}
}

// weigh returns the log posterior of a recorded state, up to a constant.
func (p *progress) weigh(r backend.Record) float64 { return p.LogPosterior(r, p.Residual(r)) }

// code lays out what the position alone does not tell, and finds the stage.
func (p *progress) code(c *codec.Codec) {
	first, end := p.Stretch.First, p.Stretch.End
	c.Flag(&p.final)
	c.Flag(&p.finished)
	p.enter(p.plan.stages.After(p.position))
	if p.finished {
		p.enter(p.plan.stages.After(p.position - 1))
	}
	if p.Lean() && p.final {
		codec.Count(c, &first, p.position)
		codec.Count(c, &end, p.MaxSweeps)
		c.Require(first > 0 && first+1 < end && p.position <= end)
		p.enter(new(newStage(p.Settings, first, max(end, first+1), true)))
	}
	c.Require(p.finished == (p.position == p.stage.End) && (p.final || !p.finished))
	c.Require(p.final && p.stage.Measured || !p.final && p.stage != p.plan.stages.Last())
}
