package backendtest

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// RunMultiplier checks that b's batches implement the optional backend.Multiplier. It compares their
// products with a plain loop, on the largest sums and on trials random cases.
func RunMultiplier(t *testing.T, b backend.Backend, trials int) {
	t.Helper()
	batch := open(t, b, backend.Shape{K: 2, N: 3, Problems: 1}, model.DrawCode(2, 3, 1, 0))
	multiplier, offered := batch.(backend.Multiplier)
	if !offered {
		t.Fatal("the batch is no backend.Multiplier")
	}
	for _, bad := range [][][]int16{nil, {{1, 1}}, {{1, 1, backend.MarginalUnit + 1}}} {
		if _, err := multiplier.Multiply(t.Context(), false, bad); !errors.Is(err, backend.ErrArgument) {
			t.Errorf("Multiply of %v: got error %v, want %v", bad, err, backend.ErrArgument)
		}
	}
	must(t, batch.Close())

	// Rows of equal chips and vectors of equal entries give the largest sums that there can be.
	cases := []productCase{{k: 2, n: model.MaxSize, codes: 1, problems: 1, largest: true}}
	for seed := range trials {
		cases = append(cases, randomProducts.Example(seed))
	}
	for _, c := range cases {
		c.check(t, b)
	}
	if with, without := sweepsAround(t, b, true), sweepsAround(t, b, false); !reflect.DeepEqual(with, without) {
		t.Error("Multiply changes the chains or message passing")
	}
}

type productCase struct {
	k, n, codes, problems int
	largest               bool
	seed                  uint64
}

var randomProducts = rapid.Custom(func(t *rapid.T) productCase {
	size := rapid.OneOf(rapid.IntRange(1, 600), rapid.SampledFrom([]int{127, 128, 129, 255, 256, 257, 511, 512, 513}))
	return productCase{
		k: size.Draw(t, "K"), n: size.Draw(t, "N"),
		codes:    rapid.IntRange(1, 2).Draw(t, "codes"),
		problems: rapid.SampledFrom([]int{1, 2, 3, 27}).Draw(t, "problems"),
		largest:  rapid.IntRange(0, 4).Draw(t, "largest") == 4,
		seed:     rapid.Uint64().Draw(t, "seed"),
	}
})

func (c productCase) check(t *testing.T, b backend.Backend) {
	codes := make([]model.Code, c.codes)
	for i := range codes {
		codes[i] = model.DrawCode(c.k, c.n, c.seed, uint32(i))
		if c.largest {
			var err error
			codes[i], err = model.NewCode(c.k, c.n, slices.Repeat([]int8{-1}, c.k*c.n))
			must(t, err)
		}
	}
	batch := open(t, b, backend.Shape{K: c.k, N: c.n, Problems: c.problems}, codes...)
	for transposed, length := range map[bool]int{false: c.n, true: c.k} {
		vectors := c.vectors(length)
		got, err := batch.(backend.Multiplier).Multiply(t.Context(), transposed, vectors)
		must(t, err)
		for i, v := range vectors {
			if !reflect.DeepEqual(got[i], plainProduct(codes[i/c.problems], transposed, v)) {
				t.Errorf("%+v, transposed %v: product %d differs from that of a plain loop", c, transposed, i)
			}
		}
	}
	must(t, batch.Close())
}

// vectors leaves some of them nil.
func (c productCase) vectors(length int) [][]int16 {
	random, vectors := rand.New(rand.NewPCG(c.seed, 0)), make([][]int16, c.codes*c.problems)
	for i := range vectors {
		if c.largest {
			vectors[i] = slices.Repeat([]int16{backend.MarginalUnit}, length)
		} else if random.IntN(4) > 0 {
			for range length {
				vectors[i] = append(vectors[i], int16(random.IntN(2*backend.MarginalUnit+1)-backend.MarginalUnit))
			}
		}
	}
	return vectors
}

func plainProduct(code model.Code, transposed bool, v []int16) []int32 {
	if v == nil {
		return nil
	}
	chips, n := code.Chips(), code.N()
	out := make([]int32, code.K()+n-len(v))
	for k := range code.K() {
		for mu, chip := range chips[k*n:][:n] {
			if transposed {
				out[mu] += int32(chip) * int32(v[k])
			} else {
				out[k] += int32(chip) * int32(v[mu])
			}
		}
	}
	return out
}

// sweepsAround returns what some sweeps and message passing give, with or without products between them.
func sweepsAround(t *testing.T, b backend.Backend, products bool) (results []any) {
	const k, n = 40, 70
	ctx, assumed := t.Context(), backend.Hypothesis{NoiseStd: 1, Coupling: 1}
	batch := open(t, b, backend.Shape{K: k, N: n, Problems: 1, Chains: 1, Records: 1}, model.DrawCode(k, n, 1, 0))
	y, err := backend.Quantize(model.DrawNoise(k, n, 1, 0))
	must(t, err)
	must(t, batch.Load(ctx, []backend.Problem{{Observed: y}}))
	spins := backend.Spins{Message: model.DrawMessage(k, n, 1, 0), Image: model.DrawMessage(n, n, 1, 0)}
	must(t, batch.Start(ctx, []backend.Chain{{Assumed: assumed, Spins: spins}}))
	for sweep, length := range []int{n, k} {
		if products {
			ones := slices.Repeat([]int16{1}, length)
			_, err := batch.(backend.Multiplier).Multiply(ctx, length == k, [][]int16{ones})
			must(t, err)
		}
		trace, err := batch.Run(ctx, backend.Span{First: sweep, Sweeps: 1, Every: 1})
		must(t, err)
		marginals, err := batch.AMP(ctx, []backend.Hypothesis{assumed}, 2)
		must(t, err)
		results = append(results, trace, marginals)
	}
	must(t, batch.Close())
	return results
}

// open returns a batch that is closed when the test ends, at the latest.
func open(t *testing.T, b backend.Backend, shape backend.Shape, codes ...model.Code) backend.Batch {
	t.Helper()
	batch, err := b.Open(t.Context(), shape, codes)
	must(t, err)
	t.Cleanup(func() { must(t, batch.Close()) })
	return batch
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
