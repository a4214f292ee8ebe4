package report

import (
	"slices"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

// cheapSize is the largest N that is suggested while smaller ones would do.
const cheapSize = 10_000

// Sizes returns the values of N that some points have, in rising order.
func Sizes(points []model.Params) (sizes []int) {
	for _, p := range points {
		sizes = append(sizes, p.N)
	}
	slices.Sort(sizes)
	return slices.Compact(sizes)
}

// MoreSizes adds sizes to those of some points, until there are enough to fit. A gap from theory shrinks
// at larger sizes, so it doubles the largest while that is cheap, and otherwise halves the smallest.
func MoreSizes(points []model.Params) []int {
	possible := func(n int) bool {
		return !slices.ContainsFunc(points, func(p model.Params) bool {
			p.N = n
			return p.Validate() != nil
		})
	}
	sizes := Sizes(points)
	for len(sizes) < diagnose.FewestSizes {
		half, twice := sizes[0]/2, 2*sizes[len(sizes)-1]
		switch {
		case possible(twice) && (twice <= cheapSize || !possible(half)):
			sizes = append(sizes, twice)
		case possible(half):
			sizes = slices.Insert(sizes, 0, half)
		default:
			return sizes
		}
	}
	return sizes
}
