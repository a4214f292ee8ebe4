package core

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/model"
)

// Realization names the problems on one code of a batch. Its points have the same backend.ShapeOf.
type Realization struct {
	Index  uint32
	Points []model.Params
}

// DrawCodes returns the codes with which to open a batch for the realizations.
func DrawCodes(seed uint64, realizations []Realization) []model.Code {
	codes := make([]model.Code, len(realizations))
	for i, r := range realizations {
		codes[i] = model.DrawCode(r.Points[0].K(), r.Points[0].N, seed, r.Index)
	}
	return codes
}

// DrawProblems returns the instances of model.Draw for a batch that was opened with DrawCodes,
// realization by realization. Each must have as many points as the first.
func DrawProblems(ctx context.Context, batch backend.Batch, seed uint64, realizations []Realization) ([]Problem, error) {
	first, size := realizations[0].Points[0], len(realizations[0].Points)
	messages := make([][]int8, len(realizations))
	for i, r := range realizations {
		messages[i] = model.DrawMessage(first.K(), first.N, seed, r.Index)
	}
	spreads, err := batch.Spread(ctx, messages)
	if err != nil {
		return nil, err
	}

	problems := make([]Problem, len(realizations)*size)
	var drawing errgroup.Group
	drawing.SetLimit(machine.Threads())
	for i, r := range realizations {
		drawing.Go(func() error { return r.draw(ctx, seed, messages[i], spreads[i], problems[i*size:][:size]) })
	}
	return problems, drawing.Wait()
}

// draw fills in the problems of one realization. It draws what they share only once.
func (r Realization) draw(ctx context.Context, seed uint64, message []int8, spread []int32, problems []Problem) error {
	k, n := len(message), len(spread)
	noise := model.DrawNoise(k, n, seed, r.Index)
	images := map[float64][]int8{} // by α₀
	for i, p := range r.Points {
		if err := ctx.Err(); err != nil {
			return err
		}
		if images[p.TrueCoupling] == nil {
			var err error
			if images[p.TrueCoupling], err = model.DrawImageContext(ctx, p, seed, r.Index); err != nil {
				return err
			}
		}
		in := Instance{
			Params: p, Seed: seed, Realization: r.Index,
			Message: message, Image: images[p.TrueCoupling], Spread: spread, Noise: noise,
		}
		var err error
		if problems[i], err = in.Problem(); err != nil {
			return err
		}
	}
	return nil
}
