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
		if want := draw(t, r.Points[i%2], int(r.Index)); !reflect.DeepEqual(got, want.Problem) {
			t.Errorf("problem %d is not the instance of model.Draw", i)
		}
	}
}
