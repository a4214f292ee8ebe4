//go:build cuda

package gpu

import (
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
)

func h100(index int, free uint64) *device {
	return &device{Device: Device{Index: index, Major: 9, Multiprocessors: 132}, budget: free}
}

// studyShape is that of the default study: 11 points, with four replicas and a companion.
func studyShape(n int) backend.Shape {
	return backend.Shape{K: n, N: n, Problems: 11, Chains: 55, Pairs: 66, Records: 32}
}

func planOf(t *testing.T, shape backend.Shape, devices ...*device) (c backend.Capacity, notes string) {
	t.Helper()
	p := &pool{devices: devices, options: Options{Note: func(line string) { notes += line + "\n" }}}
	c, err := p.Plan(shape)
	_, again := p.Plan(shape)
	check(t, err, again)
	return c, notes
}

func TestCrowdedDeviceIsLeftOut(t *testing.T) {
	for _, n := range []int{10_000, 100_000} {
		want, _ := planOf(t, studyShape(n), h100(0, 79<<30), h100(2, 79<<30), h100(3, 79<<30))
		got, notes := planOf(t, studyShape(n), h100(0, 79<<30), h100(1, 1<<30), h100(2, 79<<30), h100(3, 79<<30))
		if got != want || strings.Count(notes, "\n") != 1 || !strings.Contains(notes, "GPU 1") {
			t.Errorf("N = %d: got %+v with the notes %q, want %+v", n, got, notes, want)
		}
	}
	if got, notes := planOf(t, studyShape(256), h100(0, 79<<30), h100(1, 1<<30)); got.Batches != 4 || notes != "" {
		t.Errorf("a study that fits both has %+v, with the notes %q", got, notes)
	}
}

func TestUnlikeDevicesAreAllFilled(t *testing.T) {
	t4 := &device{Device: Device{Multiprocessors: 40}, budget: 15 << 30}
	large, shape := h100(1, 79<<30), studyShape(10_000)
	alone, _ := planOf(t, shape, large)
	if got, notes := planOf(t, shape, t4, large); got.Codes != alone.Codes || got.Batches != 4 || notes != "" {
		t.Errorf("got %+v with the notes %q, and the larger alone has %+v", got, notes, alone)
	}

	// The larger is served first, and only it has room for this W.
	p := &pool{devices: []*device{t4, large}}
	preferred, tiled := p.layouts(studyShape(100_000), false)
	for _, want := range []booking{{device: large, layout: preferred}, {device: t4, layout: tiled}} {
		if got, err := p.book(p.devices, 1, preferred, tiled); err != nil || got.device != want.device || got.layout != want.layout {
			t.Errorf("got %+v, %v, want %+v", got, err, want)
		}
	}
}

func TestPlanOfTheLargestStudy(t *testing.T) {
	for _, want := range []struct {
		budget       uint64
		chains       int
		stored       bool
		realizations int // at once
	}{
		{4 << 30, 55, false, 1},
		{15 << 30, 55, false, 4},
		{79 << 30, 55, false, 26}, // three with W would leave most of the device idle
		{79 << 30, 550, true, 2},
	} {
		shape := studyShape(100_000)
		shape.Chains = want.chains
		got, _ := planOf(t, shape, h100(0, want.budget))
		if got.StoredGram != want.stored || got.Codes*got.Batches != want.realizations {
			t.Errorf("got %+v, want %+v", got, want)
		}
		shape.Sweeps = 50
		if got, _ := planOf(t, shape, h100(0, want.budget)); got.StoredGram {
			t.Errorf("with %d GiB and 50 sweeps: %+v", want.budget>>30, got)
		}
	}
}
