package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/spinmark/spinmark/theory/internal/rs"
)

// hessian holds the entries X, X′, X̂ and X̃ of the paper's 4×4 matrix C.
type hessian struct{ x, prime, hat, tilde float64 }

// typeI is the paper's expression with Q = 1 − Slope, R = 1 − Miss, R̄ = 1 − 2 Slope + Slope2 and
// T̄ = R − Skew, in which the terms of order 1/V⁴ cancel. The last bracket of X̃ is 4Q − 3R̄ − 1,
// where the paper prints 8Q − 3R̄ − 1.
func typeI(st *rs.State) hessian {
	g, k, zeta := st.Image, 1/st.V, -st.E/st.V // k is the paper's κ²
	w := zeta * (1 - zeta)
	hat := -g.Bend
	sixth := 2 * (2*g.Miss + (3*zeta-2)*g.Slope)
	eighth := (4*w-1)*g.Bend - 2*g.Slope + 4*(1-2*zeta)*g.Skew
	return hessian{
		x:     k * k * (1 - 2*zeta + k*(sixth+k*eighth)),
		prime: -st.Load * st.Message.Bend,
		hat:   hat,
		tilde: k * k * (hat*(1-2*zeta) + 2*g.Skew),
	}
}

func typeIII(st *rs.State) hessian {
	return hessian{st.Channel(), st.Load * st.Message.Slope2, st.Image.Slope2, st.Image.Slope2 / (st.V * st.V)}
}

// eigenvalues returns those of C, largest first. They are NaN if an entry is not finite.
func (h hessian) eigenvalues(load float64) (values [4]float64) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(4, []float64{
		h.x, -load, 0, h.tilde,
		-load, h.prime, 0, 0,
		0, 0, 0, -1,
		h.tilde, 0, -1, h.hat,
	}), false) {
		return [4]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	eigen.Values(values[:])
	// At low noise the smallest one is below the rounding error of the largest. The determinant
	// restores its digits, and its sign.
	slices.SortFunc(values[:], func(a, b float64) int { return descending(math.Abs(a), math.Abs(b)) })
	if others := values[0] * values[1] * values[2]; others != 0 {
		values[3] = (load*load - h.x*h.prime) / others
	}
	slices.SortFunc(values[:], descending)
	return values
}
