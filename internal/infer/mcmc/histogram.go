package mcmc

import "slices"

// Bins is the number of equal parts into which histograms divide the overlaps from −1 to 1.
const Bins = 256

// Histogram counts the overlaps of pairs of replicas. It leaves out the empty bins at both ends.
type Histogram struct {
	First  int      // the bin of Counts[0]; bin b begins at −1 + 2b/Bins, and the last includes 1
	Counts []uint32 // empty with one replica
}

// Bin is one point of a distribution of overlaps.
type Bin struct {
	Overlap float64 // the mean of the values in the bin
	Width   float64
	Density float64 // Σ Density·Width = 1
}

// binOf places the dot product of two states.
func binOf(dot, sites int) int { return min((dot+sites)*(Bins/2)/sites, Bins-1) }

// trim returns the range of counts without its leading and trailing zeros.
func trim[T uint32 | uint64](counts []T) (first, end int) {
	for end = len(counts); end > 0 && counts[end-1] == 0; {
		end--
	}
	for first < end && counts[first] == 0 {
		first++
	}
	return first, end
}

func newHistogram(counts *[Bins]uint32) Histogram {
	first, end := trim(counts[:])
	if first == end {
		return Histogram{}
	}
	return Histogram{First: first, Counts: slices.Clone(counts[first:end])}
}

func (h Histogram) addTo(counts *[Bins]uint64) {
	for i, count := range h.Counts {
		counts[h.First+i] += uint64(count)
	}
}

// Distribution returns the density of overlaps between states of that many sites: K for the
// message, N for the image.
func (h Histogram) Distribution(sites int) []Bin {
	var counts [Bins]uint64
	h.addTo(&counts)
	return distribution(&counts, sites)
}

// distribution divides by the number of values that each bin can hold. Overlaps are 2/sites apart,
// so equal widths would draw a ripple that is not in the data.
func distribution(counts *[Bins]uint64, sites int) []Bin {
	var total uint64
	for _, count := range counts {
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
	for bin, end := trim(counts[:]); bin < end; bin++ {
		if low, high := agreeing(bin), agreeing(bin+1); high > low {
			width := float64(2*(high-low)) / float64(sites)
			bins = append(bins, Bin{
				Overlap: float64(low+high-1-sites) / float64(sites), Width: width,
				Density: float64(counts[bin]) / float64(total) / width,
			})
		}
	}
	return bins
}
