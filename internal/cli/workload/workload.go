// Package workload defines the studies on which speed is compared, and times them on a backend.
package workload

import (
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/model"
)

// Replicas and TrueCoupling are common to all workloads.
const (
	Replicas     = 4
	TrueCoupling = 1.5
)

// Workload is a line of points in Eb/N0, with the chains to run on each.
type Workload struct {
	Name           string
	N              int
	Load, Coupling float64
	EbN0           []float64
	Sweeps         int // of each chain; the first half is burn-in
	Init           mcmc.Init
}

// Standard returns small, medium and large.
func Standard() []Workload {
	wide := []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	window := []float64{4, 4.2, 4.4, 4.6, 4.8, 5, 5.2, 5.4, 5.6, 5.8, 6}
	return []Workload{
		{"small", 1024, 1, 1.5, wide, 2000, mcmc.InitPlanted},
		{"medium", 4096, 0.5, 3, wide, 800, mcmc.InitPlanted},
		{"large", 10000, 1, 3, window, 200, mcmc.InitPlanted},
	}
}

// Point returns the parameters of point i.
func (w Workload) Point(i int) model.Params {
	return model.Params{N: w.N, Load: w.Load, EbN0: w.EbN0[i], TrueCoupling: TrueCoupling, Coupling: w.Coupling, NoiseRatio: 1}
}

// K returns the number of message bits.
func (w Workload) K() int { return w.Point(0).K() }

func (w Workload) settings() mcmc.Settings {
	return mcmc.Settings{Init: w.Init, Replicas: Replicas, BurnIn: w.Sweeps / 2, Sweeps: w.Sweeps - w.Sweeps/2}
}
