//go:build cuda

package gpu

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gorgonia.org/cu"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// upset flips one bit of a word in a chain's state, as faulty memory would.
func upset(b *batch, chain, word int) error {
	return b.do(func(q *queue) {
		at := b.memory.state + cu.DevicePtr(4*(chain*b.stateWords()+word))
		upload(q, at, []int32{download[int32](q, at, 1)[0] ^ 4})
	})
}

func TestAuditFindsOneWrongWord(t *testing.T) {
	const k, n, kPadded = 300, 40, 2 * segment
	sweep := func(b *batch, idle ...bool) error {
		_, err := b.Run(t.Context(), backend.Span{First: b.swept, Sweeps: 1, Idle: idle})
		return err
	}
	spins := func(b *batch) error { _, err := b.Spins(t.Context()); return err }
	sums := func(b *batch) error { _, err := b.TakeSums(t.Context()); return err }
	retire := func(b *batch) error { return sweep(b, false, true) }
	outlast := func(b *batch) error { return errors.Join(sweep(b, true, false), spins(b)) }
	finish := func(b *batch) error { return errors.Join(sweep(b), sweep(b)) }
	products := func(b *batch) error {
		return b.do(func(*queue) { b.prepareFor(t.Context(), way{Scheme: byProducts}) })
	}
	for _, c := range []struct {
		name    string
		options Options
		word    int
		then    func(*batch) error
	}{
		{"crosstalk, before spins are read", Options{}, segment + 1, spins},
		{"crosstalk, before products drop it", Options{}, 0, products},
		{"ξg, before sums are read", Options{}, kPadded + 3, sums},
		{"ξg, after the last sweep", Options{}, kPadded + 4, finish},
		{"ξᵀx, before the chain goes idle", Options{}, 2*kPadded + 2, retire},
		{"ξᵀx, after another chain has gone idle", Options{}, 2*kPadded + 2, outlast},
		{"ξᵀx without W", Options{WithoutGram: true}, 2 * kPadded, spins},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := started(t, openPool(t, c.options), backend.Shape{K: k, N: n, Chains: 2, Sweeps: 4}, 1)
			check(t, sweep(b), spins(b), upset(b, 1, c.word), sweep(b))
			if err := c.then(b); !errors.Is(err, conform.ErrMismatch) {
				t.Errorf("got %v, want a mismatch", err)
			}
		})
	}
}

func TestImpossibleOverlapsAreAMismatch(t *testing.T) {
	gputest.NeedStandin(t)
	for overlap, want := range map[backend.Overlap]error{
		{Message: -8, Image: 16}: nil,
		{Message: -9}:            conform.ErrMismatch,
		{Image: 17}:              conform.ErrMismatch,
	} {
		// This device runs no kernel, so the overlap that is put there comes back.
		p := openPool(t, Options{Tuning: TuningOff}, "executor=none")
		b := started(t, p, backend.Shape{K: 8, N: 16, Chains: 2, Pairs: 1, Records: 1}, 1)
		check(t, b.do(func(q *queue) { upload(q, b.memory.overlaps, []backend.Overlap{overlap}) }))
		if _, err := b.Run(t.Context(), backend.Span{Sweeps: 1, Every: 1, Pairs: []backend.Pair{{0, 1}}}); !errors.Is(err, want) {
			t.Errorf("%+v: got %v, want %v", overlap, err, want)
		}
	}
}

// faulty upsets a field once, in the middle of its second batch.
type faulty struct {
	*pool
	opened int
}

func (f *faulty) Plan(shape backend.Shape) (backend.Capacity, error) {
	c, err := f.pool.Plan(shape)
	c.Codes, c.Batches = 1, 1
	return c, err
}

func (f *faulty) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	b, err := f.pool.Open(ctx, shape, codes)
	f.opened++
	if err != nil || f.opened != 2 {
		return b, err
	}
	return faultyBatch{b.(*batch)}, nil
}

type faultyBatch struct{ *batch }

func (b faultyBatch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	if span.First == 1 { // the first step of a batch is a single sweep
		if err := upset(b.batch, 0, 0); err != nil {
			return backend.Trace{}, err
		}
	}
	return b.batch.Run(ctx, span)
}

func TestUpsetStopsARunAndStoresNothingWrong(t *testing.T) {
	study := sim.DefaultStudy()
	study.Points, study.Realizations, study.BurnIn, study.Sweeps = study.Points[:1], 2, 4, 8
	study.Points[0].N = 40
	dir, clean := t.TempDir(), t.TempDir()
	_, err := sim.Run(t.Context(), study, sim.Options{Backend: &faulty{pool: openPool(t, Options{})}, Dir: dir})
	if !errors.Is(err, conform.ErrMismatch) {
		t.Fatalf("got %v, want a mismatch", err)
	}
	var tables [2]string
	for i, dir := range []string{dir, clean} { // the CPU finishes the one, and runs all of the other
		_, runErr := sim.Run(t.Context(), study, sim.Options{Dir: dir})
		table, readErr := os.ReadFile(filepath.Join(dir, "realizations.csv"))
		check(t, runErr, readErr)
		tables[i] = string(table)
	}
	if tables[0] != tables[1] {
		t.Errorf("the run that was stopped ends with\n%s\nand a clean one with\n%s", tables[0], tables[1])
	}
}

// The last rows of this W lie more than 2³² bytes into it. Only they are built, and only the last bit flips.
func TestOffsetsBeyond32Bits(t *testing.T) {
	const k = 182 * segment
	p := openPool(t, Options{Tuning: TuningOff}, "memory=6000000000", "garbage=0")
	l := newLayout(backend.Shape{K: k, N: 1, Informed: true, Problems: 1, Chains: 1}, gramShorts)
	place, err := p.book(p.devices, 1, l, l)
	if err != nil {
		t.Skip(err)
	}
	code, err := model.NewCode(k, 1, plus(k))
	check(t, err)
	b := p.newBatch(place, 1)
	defer func() { check(t, b.Close()) }()
	const across, lastRow = k / gramSquare, 2 * k * (k - 1)
	check(t, b.do(func(q *queue) {
		b.allocate(q)
		b.prepareCodes(t.Context(), q, []model.Code{code})
		b.prepareAudit(t.Context())
		b.launch("build_gram", grid{across, blockThreads, gramShared}, across*(across-1))
		if row := download[int16](q, b.memory.gram+lastRow, k-segment); !slices.Equal(row, slices.Repeat([]int16{1}, len(row))) {
			t.Errorf("the last row of W is not at byte %d", lastRow)
		}
	}))

	fields := slices.Repeat([]float32{100}, k)
	fields[k-1] = -100
	for _, w := range []way{{Scheme: byRows}, {Scheme: whole, Threads: blockThreads}} {
		start(t, b, b.Shape, 0.01)
		check(t, b.do(func(q *queue) {
			upload(q, b.memory.matched, fields)
			b.prepareFor(t.Context(), w)
			b.sweep(w, 0, 1)
			b.unaudited = true
		}))
		spins, err := b.Spins(t.Context()) // its audit shows that the right row was added
		check(t, err)
		if flipped := slices.Index(spins[0].Message, -1); flipped != k-1 {
			t.Errorf("%s: the first flip is of bit %d", w.Scheme, flipped)
		}
	}
}
