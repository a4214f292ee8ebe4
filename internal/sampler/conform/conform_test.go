package conform

import (
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

var update = flag.Bool("update", false, "write the digests of a new sampler version")

// Stored runs rely on a seed giving the same instances and chains in every release of a sampler version.
func TestSamplerVersionKeepsItsBytes(t *testing.T) {
	var got strings.Builder
	for _, c := range Quick() {
		steps, err := Transcript(t.Context(), oracle.New(), c)
		if err != nil {
			t.Fatal(err)
		}
		for i, step := range steps {
			if marginals, ok := step.Value.([]backend.Marginals); ok {
				steps[i].Value = withoutGrowth(marginals)
			}
		}
		fmt.Fprintf(&got, "chains %dx%d %.8x\n", c.K, c.N, sha256.Sum256(fmt.Append(nil, steps)))
	}
	for _, prior := range []model.Prior{model.CurieWeiss, model.Lattice} {
		in, err := model.Draw(model.Params{N: 441, Load: 0.3, EbN0: 5.4, TrueCoupling: 0.45, NoiseRatio: 1, Prior: prior}, 1, 2)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&got, "instance %v %.8x\n", prior, sha256.Sum256(fmt.Append(nil, in.Message, in.Image, in.Observed)))
	}
	for _, c := range Options() {
		steps, err := Transcript(t.Context(), oracle.New(), c)
		if err != nil {
			t.Fatal(err)
		}
		for i, step := range steps {
			if marginals, ok := step.Value.([]backend.Marginals); ok && !c.History {
				steps[i].Value = withoutHistory(marginals)
			}
		}
		fmt.Fprintf(&got, "options %dx%d %.8x\n", c.K, c.N, sha256.Sum256(fmt.Append(nil, steps)))
	}
	path := fmt.Sprintf("testdata/sampler-v%d.txt", backend.SamplerVersion)
	if *update {
		if err := os.WriteFile(path, []byte(got.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(want), "\r", "") != got.String() {
		t.Errorf("the sampler has changed; undo that, or raise backend.SamplerVersion (%v)\ngot\n%swant\n%s", err, &got, want)
	}
}

// withoutGrowth leaves out the field that the digests of the cases without a perturbation do not hold.
func withoutGrowth(all []backend.Marginals) (out []any) {
	for _, m := range all {
		out = append(out, struct{ message, image, iterations, converged any }{m.Message, m.Image, m.Iterations, m.Converged})
	}
	return out
}

// withoutHistory does the same for the cases without a history.
func withoutHistory(all []backend.Marginals) (out []any) {
	type fields struct{ message, image, iterations, converged, growth any }
	for _, m := range all {
		out = append(out, fields{m.Message, m.Image, m.Iterations, m.Converged, m.Growth})
	}
	return out
}

// warmer runs its chains with σ too large by 5%.
type warmer struct{ backend.Backend }
type warmerBatch struct{ backend.Batch }

func (w warmer) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	b, err := w.Backend.Open(ctx, shape, codes)
	return warmerBatch{b}, err
}

func (w warmerBatch) Assume(ctx context.Context, assumed []backend.Hypothesis) error {
	for i := range assumed {
		assumed[i].NoiseStd = min(1.05*assumed[i].NoiseStd, model.MaxNoiseStd)
	}
	return w.Batch.Assume(ctx, assumed)
}

func TestCompareFindsAWrongSampler(t *testing.T) {
	err := Compare(t.Context(), warmer{oracle.New()}, Quick()[0])
	if !errors.Is(err, ErrMismatch) || !strings.Contains(err.Error(), "Run, thinned") {
		t.Errorf("got %v, want a mismatch in the run after Assume", err)
	}
}
