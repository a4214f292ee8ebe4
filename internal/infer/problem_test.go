package infer

import (
	"reflect"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

func TestProblemsAreThoseOfModelDraw(t *testing.T) {
	otherImage := point(40, 6)
	otherImage.TrueCoupling = 0.5
	realizations := []core.Realization{
		{Index: 4, Points: []model.Params{point(40, 2), otherImage}},
		{Index: 1, Points: []model.Params{point(40, 4), point(40, 6)}},
	}
	batch, err := newCPU(t).Open(t.Context(), backend.Shape{K: 40, N: 40, Problems: 2}, core.DrawCodes(seed, realizations))
	check(t, err)
	defer batch.Close()
	problems, err := core.DrawProblems(t.Context(), batch, seed, realizations)
	check(t, err)
	for i, got := range problems {
		r := realizations[i/2]
		p := r.Points[i%2]
		want := draw(t, p, int(r.Index))
		want.Origin = &core.Instance{
			Params: p, Seed: seed, Realization: r.Index, Message: want.Message, Image: want.Image,
			Spread: want.instance.Code.Spread(want.Message), Noise: model.DrawNoise(p.K(), p.N, seed, r.Index),
		}
		if !reflect.DeepEqual(got, want.Problem) {
			t.Errorf("problem %d is not the instance of model.Draw", i)
		}
	}
}
