//go:build cuda

package gpu

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/internal/sampler/guard"
)

func TestMain(m *testing.M) { os.Exit(gputest.WithOwnCache(m)) }

func TestTuningIsRememberedAndChangesNoResult(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	// Each launch holds at most maxLaunchRecords of these sweeps, so there are enough to time every way.
	c := conform.Case{K: 9, N: 20, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 5 * maxLaunchRecords, Seed: 1}
	for run, known := range []int{0, 1} {
		p, err := open(Options{Devices: []int{0}})
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(conform.Compare(t.Context(), guard.Wrap(p), c), p.Close()); err != nil {
			t.Error(err)
		}
		if p.tunings.initial != known || len(p.tunings.known) != 1 {
			t.Errorf("run %d began with %d tunings and ended with %d", run, p.tunings.initial, len(p.tunings.known))
		}
	}
}

func TestProductsThatWonSpareTheGram(t *testing.T) {
	shape := backend.Shape{K: 1000, N: 1000, Problems: 1, Chains: 4}
	p := &pool{devices: []*device{{budget: 1 << 30}}}
	for scheme, stored := range map[scheme]bool{byProducts: false, byRows: true} {
		p.tunings.known, p.tunings.initial = []tuning{{newTuningKey(p.devices[0], shape, 4), way{Scheme: scheme}}}, 1
		if p.layout(shape, false).stored() != stored {
			t.Errorf("after %s won, W is stored: %v", scheme, !stored)
		}
	}
}

func TestTuningFileOfVersion1IsRead(t *testing.T) {
	dir, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("XDG_CACHE_HOME", dir)
	var known tunings
	known.load()
	if got, _ := known.find(tuningKey{"a sample", 64}); got != (way{whole, 64, true}) {
		t.Errorf("got %+v", got)
	}
}
