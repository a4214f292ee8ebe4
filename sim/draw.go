package sim

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/model"
)

// drawProblems returns the instances of model.Draw for a batch, unit by unit. It draws what the
// points of a unit share only once, and has the backend spread the messages.
func drawProblems(ctx context.Context, batch backend.Batch, s Study, units []unit) ([]mcmc.Problem, error) {
	first, size := s.Points[units[0].points[0]], len(units[0].points)
	k, n := first.K(), first.N
	messages := make([][]int8, len(units))
	for i, u := range units {
		messages[i] = model.DrawMessage(k, n, s.Seed, u.realization)
	}
	spreads, err := batch.Spread(ctx, messages)
	if err != nil {
		return nil, err
	}

	problems := make([]mcmc.Problem, len(units)*size)
	var drawing errgroup.Group
	drawing.SetLimit(machine.Threads())
	for i, u := range units {
		drawing.Go(func() error {
			noise := model.DrawNoise(k, n, s.Seed, u.realization)
			images := map[float64][]int8{}
			for j, point := range u.points {
				if err := ctx.Err(); err != nil {
					return err
				}
				p := s.Points[point]
				if images[p.TrueCoupling] == nil {
					images[p.TrueCoupling] = model.DrawImage(p, s.Seed, u.realization)
				}
				image := images[p.TrueCoupling]
				observed, err := backend.Quantize(model.Observe(image, spreads[i], k, noise, p.NoiseStd()))
				if err != nil {
					return err
				}
				problems[i*size+j] = mcmc.Problem{
					Problem: backend.Problem{Observed: observed, Message: messages[i], Image: image},
					Assumed: backend.Hypothesis{NoiseStd: p.AssumedNoiseStd(), Coupling: p.Coupling},
					Key:     mcmc.PointKey(s.Seed, p), Realization: u.realization,
				}
			}
			return nil
		})
	}
	return problems, drawing.Wait()
}
