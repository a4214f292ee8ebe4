//go:build cuda

package gpu

import (
	"fmt"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/backend/backendtest"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/internal/sampler/guard"
	"github.com/spinmark/spinmark/model"
)

// openUnchecked is New without the comparison at the start.
func openUnchecked(options Options) (backend.Backend, error) {
	p, err := open(options)
	if err != nil {
		return nil, err
	}
	return guard.Wrap(p), nil
}

// withBackend runs f on the first devices, and then checks that each worked and kept the driver's rules.
func withBackend(t *testing.T, devices int, options Options, f func(backend.Backend), settings ...string) {
	t.Helper()
	driver := gputest.Use(t, append(settings, fmt.Sprint("devices=", devices))...)
	if visible, err := Devices(); err == nil && len(visible) < devices {
		t.Skipf("needs %d GPUs", devices)
	}
	for i := range devices {
		options.Devices = append(options.Devices, i)
	}
	b, err := openUnchecked(options)
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if err := b.Close(); err != nil {
			t.Error(err)
		}
		driver.CheckClean(t, devices)
	}()
	f(b)
}

func eachGram(t *testing.T, f func(*testing.T, Options)) {
	t.Run("stored", func(t *testing.T) { f(t, Options{Tuning: TuningRotate}) })
	t.Run("unstored", func(t *testing.T) { f(t, Options{WithoutGram: true}) })
}

func TestConformance(t *testing.T) {
	trials := 100
	if gputest.OnStandin() {
		trials = 4
	}
	eachGram(t, func(t *testing.T, options Options) {
		withBackend(t, 1, options, func(b backend.Backend) { backendtest.Run(t, b, trials) })
	})
}

// Many multiprocessors change how the work is cut into blocks, so this also covers a large device.
func TestConformanceOnTwoDevices(t *testing.T) {
	eachGram(t, func(t *testing.T, options Options) {
		withBackend(t, 2, options, func(b backend.Backend) {
			// While this batch holds the first device, those that run alone go to the second.
			idle, err := b.Open(t.Context(), backend.Shape{K: 1, N: 1, Problems: 1}, []model.Code{model.DrawCode(1, 1, 1, 0)})
			if err != nil {
				t.Fatal(err)
			}
			backendtest.Run(t, b, 0)
			if err := idle.Close(); err != nil {
				t.Error(err)
			}
		}, "multiprocessors=132")
	})
}

func TestConformanceWithoutTensorCores(t *testing.T) {
	withBackend(t, 1, Options{WithoutTensorCores: true}, func(b backend.Backend) {
		for _, c := range conform.Quick()[:5] {
			if err := conform.Compare(t.Context(), b, c); err != nil {
				t.Error(err)
			}
		}
	}, "capability=70", "shared=98304")
}
