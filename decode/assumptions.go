package decode

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// Message passing neglects terms of order 1/√K and 1/√N, so it needs at least these sizes.
const fewestBits, fewestPixels = 32, 200

// structured tells whether the rows of a code overlap much more or much less than fair signs do.
// Orthogonal codes, m-sequences and biased codes all fail this.
func structured(code model.Code) bool { return math.Abs(excessOverlap(code)) > 1 }

// excessOverlap compares the squared overlaps of a sample of the rows with those of fair signs,
// which stay between −1 and 1.
func excessOverlap(code model.Code) float64 {
	k, n := min(code.K(), 128), float64(code.N())
	if _, _, drawn := code.Address(); drawn || k < 2 {
		return 0
	}
	rows, squares := make([][]uint32, k), 0.0
	for a := range rows {
		rows[a] = make([]uint32, code.RowWords())
		code.Row(rows[a], a*code.K()/k)
		for _, other := range rows[:a] {
			dot := n - float64(2*differences(rows[a], other))
			squares += dot * dot / n
		}
	}
	pairs := float64(k * (k - 1) / 2)
	return (squares/pairs - 1) / (0.1 + 5*math.Sqrt(2/pairs))
}

// brokenAssumption finds an assumption of message passing that the problem or its answer breaks.
func (j *job) brokenAssumption(r *Result) *core.Finding {
	found := func(cause core.Cause, figures ...any) *core.Finding {
		return core.Found(core.Unchecked, cause, figures...).Using(core.Settings{Method: core.Method(MCMC)})
	}
	variance := j.Assumed.NoiseStd * j.Assumed.NoiseStd
	switch residual := j.residualOfMeans(r) / variance; {
	case j.rows != nil:
		return found(correlatedRows)
	case structured(j.code):
		return found(structuredCode)
	case j.shape.K < fewestBits || j.shape.N < fewestPixels:
		return found(tooSmall, fewestBits, fewestPixels)
	case residual > poorFit(j.shape.N):
		return found(poorMeans, residual)
	case j.Width > 0 && j.Assumed.Coupling > 0 && ExpectedErrorRate(r.Image) > 0.005:
		return found(meanField)
	case j.Width == 0 && j.Blind() && j.Assumed.Coupling > 1 && j.signOdds(r) < signMargin:
		return found(openSign)
	}
	return nil
}

// mereNoise finds an estimate of σ that leaves the model almost nothing to explain. Any data fit such
// a model, so it is trusted only if the code shows in them, as it can at a low load.
func (j *job) mereNoise(codeShows bool) *core.Finding {
	signal := 2.0
	if j.NoImage {
		signal = 1
	}
	share := signal / (signal + j.Assumed.NoiseStd*j.Assumed.NoiseStd)
	if !j.EstimateNoise || codeShows || share >= 0.1 {
		return nil
	}
	return core.Found(core.Unchecked, explainsLittle, 100*share)
}

// exactMisfit finds means that are exact for a model that the data do not follow.
func (j *job) exactMisfit(r *Result) *core.Finding {
	if residual := j.residualOfMeans(r) / (j.Assumed.NoiseStd * j.Assumed.NoiseStd); residual > poorFit(j.shape.N) {
		return core.Found(core.Unchecked, poorModel, residual)
	}
	return nil
}

// poorFit is the residual, in units of σ², that no right answer reaches. Its own is 1 ± √(2/N).
func poorFit(n int) float64 { return 2 + 6*math.Sqrt(2/float64(n)) }

// residualOfMeans returns the mean square of y less the signal that the posterior means predict.
func (j *job) residualOfMeans(r *Result) float64 {
	rest := make([]float64, j.shape.N)
	floats.SubTo(rest, j.observed, r.Image)
	row, root := make([]uint32, j.code.RowWords()), math.Sqrt(float64(j.shape.K))
	for k, mean := range r.Message {
		j.code.Row(row, k)
		term := [2]float64{mean / root, -mean / root}
		for mu := range rest {
			rest[mu] -= term[row[mu/32]>>(mu%32)&1]
		}
	}
	return floats.Dot(rest, rest) / float64(j.shape.N)
}

// signOdds returns the log odds of the decoded image's sign against the other, from the sum of y alone.
func (j *job) signOdds(r *Result) float64 {
	magnetisation := floats.Sum(r.Image) / float64(j.shape.N)
	return 2 * magnetisation * floats.Sum(j.observed) / (2 - magnetisation*magnetisation + j.Assumed.NoiseStd*j.Assumed.NoiseStd)
}

// inWrongPhase looks for the answer that no check of the chains can fault: at high load, all blind
// methods can settle in a phase that is not the equilibrium. It asks the theory of large random codes,
// taking the assumed model to be true.
func (j *job) inWrongPhase(r *Result) *core.Finding {
	if j.Width > 0 || j.shape.K < fewestBits || j.shape.N < fewestPixels || j.rows != nil || structured(j.code) {
		return nil
	}
	solutions, err := theory.Solve(theory.Params{
		Load:         float64(j.shape.K) / float64(j.shape.N),
		EbN0:         -10 * math.Log10(2*j.Assumed.NoiseStd*j.Assumed.NoiseStd),
		TrueCoupling: j.Assumed.Coupling,
		Coupling:     j.Assumed.Coupling,
		NoiseRatio:   1,
		Informed:     !j.Blind(),
	})
	if err != nil { // the point is beyond the theory's range
		return nil
	}
	best, blind := solutions.Dominant().SelfOverlap, solutions.AMP().SelfOverlap
	if q := floats.Dot(r.Message, r.Message) / float64(j.shape.K); best-blind < 0.05 || q > (best+blind)/2 {
		return nil
	}
	return core.Found(core.Stuck, wrongPhase)
}
