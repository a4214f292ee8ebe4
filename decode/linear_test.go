package decode

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// withoutChains refuses every batch that could build W.
type withoutChains struct{ backend.Backend }

func (w withoutChains) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	if shape.Chains > 0 {
		return nil, errors.New("the batch has chains")
	}
	return w.Backend.Open(ctx, shape, codes)
}

func TestLinearDecodersEstimateWhatTheyNeedWithoutChains(t *testing.T) {
	p := model.Params{N: 2048, Load: 0.5, EbN0: 0, TrueCoupling: 1.5, Coupling: 1.5}
	in := draw(t, p)
	grey := in
	grey.Observed = make([]float64, p.N)
	for mu, y := range in.Observed {
		grey.Observed[mu] = 128 + 20*y
	}
	for _, method := range []Method{MatchedFilter, LMMSE} {
		told := assuming(p.NoiseStd(), p.Coupling)
		told.Method = method
		best := Errors(solve(t, in, told).Message, in.Message)
		for name, data := range map[string]model.Instance{"plain data": in, "grey levels": grey} {
			o := DefaultOptions(p.N)
			o.Method, o.Backend = method, withoutChains{newCPU(t)}
			r := solve(t, data, o)
			wrong, expected := Errors(r.Message, in.Message), ExpectedErrorRate(r.Message)*float64(p.K())
			if deviation := math.Sqrt(best); wrong > best+deviation || math.Abs(expected-wrong) > 4*deviation {
				t.Errorf("%s on %s: %v wrong bits and %v expected, against %v with σ and α given", method, name, wrong, expected, best)
			}
			if r.Verdict != sim.VerdictOK || (r.Gain != 0) != (name == "grey levels") {
				t.Errorf("%s on %s: a gain of %v, and %s: %s", method, name, r.Gain, r.Verdict, r.Advice)
			}
		}
	}
}

func TestLinearDecodersTakeACodeWithEqualRows(t *testing.T) {
	const k, n = 40, 400
	chips, message := model.DrawCode(k, n, 1, 0).Chips(), model.DrawMessage(k, n, 1, 0)
	copy(chips[n:2*n], chips[:n])
	message[1] = message[0]
	code, err := model.NewCode(k, n, chips)
	if err != nil {
		t.Fatal(err)
	}
	in := model.Instance{Code: code, Observed: model.Observe(make([]int8, n), code.Spread(message), k, model.DrawNoise(k, n, 1, 0), 0.2)}
	o := assuming(0.2, 0)
	o.Method, o.NoImage = LMMSE, true
	r := solve(t, in, o)
	if !slices.Equal(Signs(r.Message), message) || r.Message[0] != r.Message[1] || r.Verdict != sim.VerdictOK || r.CorrelatedRows != 2 {
		t.Errorf("got %+v", r)
	}
	if len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "independent fair signs") {
		t.Errorf("got the notes %q", r.Notes)
	}
}

func TestMethodsOfStudiesAloneAreRefused(t *testing.T) {
	o := assuming(1, 1)
	o.Method = Method(sim.MethodAnneal)
	_, err := Run(t.Context(), draw(t, model.Params{N: 16, Load: 1}), o)
	if !errors.As(err, new(*model.ParamError)) || !strings.Contains(err.Error(), "lmmse") {
		t.Errorf("got %v", err)
	}
}
