// Package infer joins the algorithms and the observables, and is the way in to all of them.
//
// A caller opens a batch of Shape, gives it to Start with one problem for each of its slots, steps
// the runner until it is done, and reads a result for each problem. An Accumulator combines the
// results of one point into statistics and a verdict. docs/development.md shows how to add to the Catalogue.
package infer

import (
	"slices"

	"github.com/spinmark/spinmark/internal/infer/amp"
	"github.com/spinmark/spinmark/internal/infer/anneal"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/linear"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/internal/infer/observe"
)

// Entry is a *core.Algorithm or a *core.Observable.
type Entry interface{ Columns() []core.Quantity }

// Catalogue lists every algorithm and observable. Their columns come in this order, so add to its end.
var Catalogue = []Entry{
	mcmc.Algorithm,
	amp.Algorithm,
	observe.Accuracy,
	observe.Disorder,
	observe.Residual,
	observe.Susceptibility,
	observe.Drift,
	observe.Past,
	observe.Histograms,
	observe.Profiles,
	observe.Traces,
	linear.MatchedFilter,
	linear.LMMSE,
	anneal.Algorithm,
	observe.Dynamics,
}

func entries[T Entry]() (found []T) {
	for _, entry := range Catalogue {
		if own, ok := entry.(T); ok {
			found = append(found, own)
		}
	}
	return found
}

// Quantities lists all that a result can hold, in the order of their columns. It begins with core.Numbered.
func Quantities() []core.Quantity {
	all := slices.Clone(core.Numbered)
	for _, entry := range Catalogue {
		for _, q := range entry.Columns() {
			if !slices.Contains(all, q) {
				all = append(all, q)
			}
		}
	}
	return all
}

// Methods names the algorithms.
func Methods() (names []string) {
	for _, a := range entries[*core.Algorithm]() {
		names = append(names, string(a.Method))
	}
	return names
}

// AlgorithmOf returns the algorithm of some settings. If they name none that exists, it is the default one.
func AlgorithmOf(s core.Settings) *core.Algorithm {
	return entries[*core.Algorithm]()[max(0, slices.Index(Methods(), string(s.Method)))]
}
