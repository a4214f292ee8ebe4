//go:build cuda

package gpu

import (
	"path/filepath"
	"testing"
	"time"
)

// Release d0dc1c1 wrote its sample on the stand-in driver, in
//
//	spinmark simulate --backend cuda --n 64 --ebn0 2 --realizations 1
func TestEachVersionOfTheCacheIsRead(t *testing.T) {
	const released = "CPU stand-in (not a GPU), CUDA 12.4, kernels 7de185d7, K=64 N=64 chains=5 prior=curie-weiss informed=false update=0"
	for _, c := range []struct {
		dir   string
		key   tuningKey
		want  way
		timed time.Time
	}{
		{"testdata", tuningKey{"a sample", 64, 16}, way{whole, 64, true}, time.Time{}},
		{"testdata/d0dc1c1", tuningKey{released, 4, 1}, way{Scheme: byRows}, time.Time{}},
		{"testdata/version2", tuningKey{"a sample", 64, 16}, way{whole, 96, true}, time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)},
	} {
		dir, err := filepath.Abs(c.dir)
		check(t, err)
		t.Setenv("XDG_CACHE_HOME", dir)
		var known tunings
		known.load()
		if got, _ := known.find(c.key); got.way != c.want || !got.Timed.Equal(c.timed) {
			t.Errorf("%s has %+v", c.dir, got)
		}
	}
}
