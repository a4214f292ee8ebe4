package conform

import (
	"slices"

	"github.com/spinmark/spinmark/backend"
)

const metropolis = backend.Metropolis

// Quick returns cases that take well under a second each, the cheapest first.
func Quick() []Case {
	return []Case{
		{K: 45, N: 71, Codes: 2, Problems: 2, Replicas: 2, Sweeps: 3, Seed: 1},
		{K: 1, N: 1, Codes: 1, Problems: 1, Replicas: 1, Sweeps: 9, Seed: 2},
		{K: 130, N: 33, Informed: true, Kind: Given, Codes: 1, Problems: 2, Replicas: 3, Sweeps: 2, Seed: 3},
		{K: 37, N: 13 * 11, Width: 13, NoTruth: true, Codes: 2, Problems: 1, Replicas: 2, Sweeps: 3, Seed: 4},
		{K: 150, N: 700, Kind: Correlated, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 2, Seed: 5},
		{K: 1100, N: 577, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 6},
	}
}

// Options returns quick cases for what a shape or a span can ask beyond those of Quick.
func Options() []Case {
	return []Case{
		{K: 45, N: 71, Codes: 2, Problems: 2, Replicas: 2, Sweeps: 3, Seed: 1, Update: metropolis, Perturb: true, Idle: true},
		{K: 37, N: 13 * 11, Width: 13, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 3, Seed: 4, Update: metropolis, Perturb: true},
		{K: 270, N: 33, Informed: true, Codes: 1, Problems: 2, Replicas: 3, Sweeps: 2, Seed: 3, Idle: true},
		{K: 21, N: 35, Codes: 2, Problems: 3, Replicas: 1, Sweeps: 2, Seed: 7, Perturb: true, History: true},
		{K: 9, N: 14, Informed: true, NoTruth: true, Codes: 1, Problems: 1, Replicas: 1, Sweeps: 1, Seed: 8, History: true},
	}
}

// Edges returns the cases whose decisions need the whole of their draws.
func Edges() (cases []Case) {
	for _, update := range []backend.Update{backend.HeatBath, metropolis} {
		cases = append(cases,
			Case{Edge: BitEdge, K: 1, N: 1, Informed: true, Codes: 1, Problems: 1, Replicas: 6, Sweeps: 4, Update: update},
			Case{Edge: PixelEdge, K: 1, N: 64, Codes: 1, Problems: 1, Replicas: 1, Sweeps: 4, Update: update})
	}
	return cases
}

// These reach what a GPU does only at some sizes.
var (
	// Its products fill every fragment of the tensor cores.
	manyColumns = Case{K: 40, N: 140, Codes: 1, Problems: 16, Replicas: 1, Sweeps: 1, Seed: 12}
	// Some entries of its W between two segments are beyond a byte.
	outliers = Case{K: 290, N: 20_000, Informed: true, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 13}
	// It has several segments, with W in 16 bits.
	givenSegments = Case{K: 261, N: 13 * 20, Width: 13, Kind: Given, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 2}
	// The largest block takes it in two passes.
	twoPasses = Case{K: 2100, N: 9, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 14}
)

// Thorough returns all the cases of the self-test.
func Thorough() []Case {
	return slices.Concat(Quick(), Options(), Edges(), []Case{manyColumns, outliers, givenSegments, twoPasses})
}

// Trial is a case with the layout that a GPU is to run it in.
type Trial struct {
	Case
	WithoutGram bool
}

// Startup returns the few trials that a GPU passes before every run.
func Startup() []Trial {
	edges := Edges()
	return []Trial{
		{Case: Case{K: 300, N: 70, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 2, Seed: 1, Idle: true}},
		{Case: Case{K: 9, N: 20, Width: 5, Codes: 1, Problems: 1, Replicas: 1, Sweeps: 1, Seed: 4, Update: metropolis, Perturb: true}},
		{Case: manyColumns},
		{Case: outliers},
		{Case: givenSegments},
		{Case: givenSegments, WithoutGram: true},
		{Case: edges[0]},
		{Case: edges[2], WithoutGram: true},
		{Case: edges[3]},
	}
}
