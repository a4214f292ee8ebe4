package decode

import (
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// A smooth image would drive the estimate to infinity, and the chains would freeze.
const (
	maxCurieWeissCoupling = 5.0
	maxLatticeCoupling    = 1.0
)

// vote counts the pixels that have one support: a pixel's sign times the field of the others at α = 1.
type vote struct {
	support, pixels float64
}

func curieWeissVotes(votes []vote, magnetisation, n int) []vote {
	m, size := float64(magnetisation), float64(n)
	return append(votes, vote{(m - 1) / size, (size + m) / 2}, vote{(-m - 1) / size, (size - m) / 2})
}

func latticeVotes(votes []vote, image []int8, width int) []vote {
	var counts [9]int
	for mu, g := range image {
		counts[4+int32(g)*rule.Neighbours(image, width, mu)]++
	}
	for i, count := range counts {
		votes = append(votes, vote{float64(i - 4), float64(count)})
	}
	return votes
}

// fitCoupling maximises the pseudo-likelihood Π 1/(1 + exp(−2α·support)) up to a limit (Besag,
// "Statistical analysis of non-lattice data"). It needs no partition function, so any grid will do.
func fitCoupling(votes []vote, limit float64) float64 {
	low, high := 0.0, limit
	for range 24 {
		middle, slope := float64((low+high)/2), 0.0
		for _, v := range votes {
			slope += v.pixels * v.support / (1 + detmath.Exp(2*middle*v.support))
		}
		if slope > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
