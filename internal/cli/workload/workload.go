// Package workload defines the studies on which speed is compared, and times them on a backend.
package workload

import (
	"fmt"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// TrueCoupling is common to all workloads.
const TrueCoupling = 1.5

// Workload is a line of points in Eb/N0, with the chains to run on each.
type Workload struct {
	Name           string
	N              int
	Load, Coupling float64
	EbN0           []float64
	Sweeps         int // of each chain; the first half is burn-in
	Replicas       int
	Init           core.Init
	Update         core.Update
}

// Standard returns small, medium, large and window.
func Standard() []Workload {
	medium, large, window := OfSize(4096), OfSize(10000), OfSize(10000)
	medium.Name, medium.Load, medium.Coupling, medium.Sweeps = "medium", 0.5, 3, 800
	large.Name, large.Coupling, large.EbN0 = "large", 3, []float64{4, 4.2, 4.4, 4.6, 4.8, 5, 5.2, 5.4, 5.6, 5.8, 6}
	window.Name, window.Coupling, window.EbN0, window.Replicas = "window", 3, []float64{5.2}, 32
	small := OfSize(1024)
	small.Name = "small"
	return []Workload{small, medium, large, window}
}

// Noisy returns the workload noisy, whose chains flip about one bit in seven.
func Noisy() Workload {
	w := OfSize(10000)
	w.Name, w.EbN0, w.Replicas, w.Update = "noisy", []float64{0}, 16, core.UpdateMetropolis
	return w
}

// Named returns the standard workloads and noisy.
func Named() []Workload { return append(Standard(), Noisy()) }

// OfSize returns the points of small at another N, with fewer sweeps as it grows.
func OfSize(n int) Workload {
	return Workload{
		Name:     fmt.Sprint("n=", n),
		N:        n,
		Load:     1,
		Coupling: TrueCoupling,
		EbN0:     []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10},
		Sweeps:   max(100, min(2000, 2_048_000/n/100*100)),
		Replicas: 4,
		Init:     core.InitPlanted,
	}
}

// Point returns the parameters of point i.
func (w Workload) Point(i int) model.Params {
	return model.Params{N: w.N, Load: w.Load, EbN0: w.EbN0[i], TrueCoupling: TrueCoupling, Coupling: w.Coupling, NoiseRatio: 1}
}

// K returns the number of message bits.
func (w Workload) K() int { return w.Point(0).K() }

func (w Workload) settings() core.Settings {
	return core.Settings{
		Init:           w.Init,
		Replicas:       w.Replicas,
		Update:         w.Update,
		BurnIn:         w.Sweeps / 2,
		Sweeps:         w.Sweeps - w.Sweeps/2,
		SkipComparison: true,
	}
}
