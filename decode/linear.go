package decode

import (
	"fmt"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/linear"
)

// Linear tells whether the method is MatchedFilter or LMMSE. Their Result.Message holds the mean of each
// bit given its own output of the filter, and their Result.Image holds decisions of ±1 in place of means.
func (m Method) Linear() bool { return m == MatchedFilter || m == LMMSE }

// estimateByMoments finds σ and α for a linear decoder, which would gain nothing from the chains that
// estimate runs. It needs only the sum of the noise's and the image's variance, and y shows that directly.
func (j *job) estimateByMoments() backend.Hypothesis {
	sum, variance := j.moments()
	return j.keepGiven(backend.Hypothesis{
		NoiseStd: math.Sqrt(max(variance, j.varianceError(variance))),
		Coupling: linear.Coupling(j.shape.Prior, sum/float64(j.shape.N)),
	})
}

// varianceError returns about the standard error of the σ² that moments gives.
func (j *job) varianceError(variance float64) float64 {
	gaussian := 1 + max(variance, 0) // the power of the spread message and the noise
	scatter := float64(2 * gaussian * gaussian)
	if !j.shape.Informed {
		scatter += float64(4 * gaussian) // from their product with the image
	}
	return math.Sqrt(scatter / float64(j.shape.N))
}

// linearNotes say which figures of a linear decoder are rough. Its decisions are exact for any code.
func (j *job) linearNotes() (notes []string) {
	if j.EstimateNoise {
		_, variance := j.moments()
		notes = append(notes, fmt.Sprintf("a linear decoder takes σ² from the power of the data, to within about %.2g; "+
			"give --sigma if you know it", j.varianceError(variance)*j.amplitude*j.amplitude))
	}
	if j.rows != nil || j.shape.K < fewestBits || j.shape.N < fewestPixels || structured(j.code) {
		notes = append(notes, "the means and the expected error rate of a linear decoder assume a large code of "+
			"independent fair signs, unlike this one; its decisions do not")
	}
	return notes
}
