package observe

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Histograms counts the overlaps of pairs of replicas in fixed bins, as a part of the result.
var Histograms = &core.Observable{Name: "histograms", Chains: true, Watch: func(s *core.Subject) core.Observer {
	var both HistogramPair
	return core.Observer{
		Record: func(_ []backend.Record, overlaps []backend.Overlap) {
			for _, overlap := range overlaps {
				both[0][binOf(int(overlap.Message), s.Shape.K)]++
				both[1][binOf(int(overlap.Image), s.Shape.N)]++
			}
		},
		Code:    func(c *codec.Codec, _ int) { both.Code(c) },
		Measure: func(_ *core.Posterior, out core.Result) { out.Parts["histograms"] = codec.Encode(both.Code) },
	}
}}

// Bins is the number of equal parts into which a Histogram divides the overlaps from −1 to 1.
const Bins = 256

// Histogram counts overlaps. Bin b begins at −1 + 2b/Bins, and the last includes 1.
type Histogram [Bins]uint64

// HistogramPair holds P(q) and P(Q).
type HistogramPair [2]Histogram

// Code leaves out the empty bins at both ends. It reads into histograms that are empty.
func (pair *HistogramPair) Code(c *codec.Codec) {
	for side := range pair {
		first, end := pair[side].trim()
		length := end - first
		codec.Count(c, &first, Bins-1)
		codec.Count(c, &length, Bins-first)
		for bin := first; bin < first+length; bin++ {
			codec.Count(c, &pair[side][bin], math.MaxUint32)
		}
	}
}

// Bin is one point of a distribution of overlaps.
type Bin struct {
	Overlap float64 // the mean of the values in the bin
	Width   float64
	Density float64 // Σ Density·Width = 1
}

// binOf places the dot product of two states.
func binOf(dot, sites int) int { return min((dot+sites)*(Bins/2)/sites, Bins-1) }

// trim returns the range of the bins without the empty ones at both ends.
func (h *Histogram) trim() (first, end int) {
	for end = Bins; end > 0 && h[end-1] == 0; {
		end--
	}
	for first < end && h[first] == 0 {
		first++
	}
	return first, end
}

// Distribution returns the density of overlaps between states of that many sites.
//
// It divides by the number of values that each bin can hold.
// Overlaps are 2/sites apart, so equal widths would draw a ripple that is not in the data.
func (h *Histogram) Distribution(sites int) []Bin {
	var total uint64
	for _, count := range h {
		total += count
	}
	// agreeing is the least number of equal sites that reaches a bin.
	agreeing := func(bin int) int {
		if bin == Bins {
			return sites + 1
		}
		return (bin*sites + Bins - 1) / Bins
	}
	var bins []Bin
	for bin, end := h.trim(); bin < end; bin++ {
		if low, high := agreeing(bin), agreeing(bin+1); high > low {
			width := float64(2*(high-low)) / float64(sites)
			bins = append(bins, Bin{
				Overlap: float64(low+high-1-sites) / float64(sites), Width: width,
				Density: float64(h[bin]) / float64(total) / width,
			})
		}
	}
	return bins
}
