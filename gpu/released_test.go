//go:build cuda

package gpu

import (
	"path/filepath"
	"testing"
)

// Release d0dc1c1 wrote the sample on the stand-in driver, in
//
//	spinmark simulate --backend cuda --n 64 --ebn0 2 --realizations 1
func TestReleasedTuningFileIsRead(t *testing.T) {
	dir, err := filepath.Abs("testdata/d0dc1c1")
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("XDG_CACHE_HOME", dir)
	var known tunings
	known.load()
	const work = "CPU stand-in (not a GPU), CUDA 12.4, kernels 7de185d7, K=64 N=64 chains=5 prior=curie-weiss informed=false update=0"
	if got, found := known.find(tuningKey{Work: work, Chains: 4}); !found || got != (way{Scheme: byRows}) {
		t.Errorf("got %+v, %v", got, found)
	}
}
