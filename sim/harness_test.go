package sim

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/model"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// smallStudy has two groups of points, of odd sizes.
func smallStudy() Study {
	grid := Grid{N: []int{49, 81}, Load: []float64{0.7}, Coupling: []float64{2}, EbN0: []float64{0, 3, 6}, TrueCoupling: 1.5, NoiseRatio: 1.1}
	return Study{Points: grid.Points(), Realizations: 7, Seed: 5, Replicas: 4, BurnIn: 20, Sweeps: 60}
}

func changed(s Study, change func(*Study)) Study {
	s = s.normal()
	change(&s)
	return s
}

func mustRun(t testing.TB, s Study, o Options) *Result {
	t.Helper()
	result, err := Run(t.Context(), s, o)
	must(t, err)
	return result
}

func csvOf(t testing.TB, result *Result) string {
	t.Helper()
	var text strings.Builder
	must(t, result.WriteCSV(&text))
	return text.String()
}

// sameTables compares every table of two run folders.
func sameTables(t testing.TB, got, want string) {
	t.Helper()
	traces, _ := fs.Glob(os.DirFS(want), tracesDir+"/*")
	for _, name := range append(traces, summaryFile, overlapsFile, samplesFile, sampleArrayFile, overlapCountsFile) {
		a, err := os.ReadFile(filepath.Join(got, name))
		must(t, err)
		b, err := os.ReadFile(filepath.Join(want, name))
		must(t, err)
		if string(a) != string(b) {
			t.Errorf("%s differs from that of the plain run", name)
		}
	}
}

func wantRefusal(t testing.TB, err error, mention string) {
	t.Helper()
	if !errors.As(err, new(*FolderError)) || !strings.Contains(err.Error(), mention) {
		t.Errorf("got %v; want a refusal that mentions %q", err, mention)
	}
}

// probe is the CPU backend with limits and hooks of a test's choice.
type probe struct {
	backend.Backend
	codes    int   // that Plan asks for in a batch
	opens    int64 // the most codes that can be open at once
	open     atomic.Int64
	problems int          // the most that Plan accepts on a code
	swept    atomic.Int64 // sweeps times problems
	onRun    func(swept int64) error
}

func newProbe(t testing.TB, threads int) *probe {
	b, err := cpu.New(cpu.Options{Threads: threads})
	must(t, err)
	return &probe{Backend: b}
}

var errTooLarge = &backend.MemoryError{Where: "memory", Need: 2, Have: 1}

func (p *probe) Plan(shape backend.Shape) (backend.Capacity, error) {
	if p.problems > 0 && shape.Problems > p.problems {
		return backend.Capacity{}, errTooLarge
	}
	c, err := p.Backend.Plan(shape)
	c.Codes = max(1, p.codes)
	return c, err
}

func (p *probe) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	if open := p.open.Add(int64(len(codes))); p.opens > 0 && open > p.opens {
		p.open.Add(-int64(len(codes)))
		return nil, errTooLarge
	}
	batch, err := p.Backend.Open(ctx, shape, codes)
	return probeBatch{batch, p, len(codes), len(codes) * shape.Problems}, err
}

type probeBatch struct {
	backend.Batch
	probe           *probe
	codes, problems int
}

func (b probeBatch) Close() error {
	b.probe.open.Add(-int64(b.codes))
	return b.Batch.Close()
}

func (b probeBatch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	swept := b.probe.swept.Add(int64(span.Sweeps * b.problems))
	if b.probe.onRun != nil {
		if err := b.probe.onRun(swept); err != nil {
			return backend.Trace{}, err
		}
	}
	return b.Batch.Run(ctx, span)
}

// runUntil stops a run once its backend has done so many sweeps of problems.
func runUntil(t testing.TB, s Study, dir string, p *probe, sweeps int64) (*Result, error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p.onRun = func(swept int64) error {
		if swept >= sweeps {
			cancel()
		}
		return nil
	}
	return Run(ctx, s, Options{Backend: p, Dir: dir})
}
