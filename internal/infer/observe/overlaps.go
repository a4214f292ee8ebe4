package observe

import (
	"cmp"

	"github.com/spinmark/spinmark/internal/infer/core"
)

// Overlaps adds up P(q) and P(Q) over results. The zero value is empty.
type Overlaps struct {
	Histograms HistogramPair
	profiles   ProfilePair
	coarse     bool // some result has its histograms alone
}

// Add takes one more result.
func (o *Overlaps) Add(r core.Result) error {
	var histograms HistogramPair
	var profiles ProfilePair
	counted, histogramErr := r.Parts.Read(Histograms.Name, histograms.Code)
	fine, profileErr := r.Parts.Read(Profiles.Name, profiles.Code)
	if err := cmp.Or(histogramErr, profileErr); err != nil || !counted {
		return err
	}
	o.coarse = o.coarse || !fine
	for side := range histograms {
		for bin, count := range &histograms[side] {
			o.Histograms[side][bin] += count
		}
		o.profiles[side].merge(&profiles[side])
	}
	return nil
}

// Distribution returns the density on a side with so many sites. It is empty with fewer than two replicas.
func (o *Overlaps) Distribution(side, sites int) []Bin {
	if o.coarse {
		return o.Histograms[side].Distribution(sites)
	}
	return o.profiles[side].Distribution(sites)
}
