package rs

import "math"

// Vector is a point, or a displacement, in the unknowns (ln V, ln E, r).
type Vector [3]float64

// Plus returns v + c·u.
func (v Vector) Plus(c float64, u Vector) Vector {
	return Vector{v[0] + c*u[0], v[1] + c*u[1], v[2] + c*u[2]}
}

func (v Vector) times(c float64) Vector { return Vector{c * v[0], c * v[1], c * v[2]} }

func (v Vector) norm() float64 { return math.Sqrt(v[0]*v[0] + v[1]*v[1] + v[2]*v[2]) }

// Distance returns the Euclidean distance from v to u.
func (v Vector) Distance(u Vector) float64 { return v.Plus(-1, u).norm() }

// matrix is 3×3, by rows. The solver inverts a few hundred for each point, without allocating.
type matrix [3]Vector

func (a matrix) det() float64 {
	return a[0][0]*(a[1][1]*a[2][2]-a[1][2]*a[2][1]) -
		a[0][1]*(a[1][0]*a[2][2]-a[1][2]*a[2][0]) +
		a[0][2]*(a[1][0]*a[2][1]-a[1][1]*a[2][0])
}

// withColumn returns a with column j replaced by b.
func (a matrix) withColumn(j int, b Vector) matrix {
	a[0][j], a[1][j], a[2][j] = b[0], b[1], b[2]
	return a
}

// solve returns a⁻¹b by Cramer's rule. It is not finite when a is singular.
func (a matrix) solve(b Vector) Vector {
	return Vector{a.withColumn(0, b).det(), a.withColumn(1, b).det(), a.withColumn(2, b).det()}.times(1 / a.det())
}

// shifted returns a + c·I.
func (a matrix) shifted(c float64) matrix {
	for i := range a {
		a[i][i] += c
	}
	return a
}

// stable reports whether all eigenvalues have positive real parts (Routh–Hurwitz).
func (a matrix) stable() bool { return a.det() > 0 && a.damping() > 0 }

// damping changes sign where a pair of complex eigenvalues crosses the imaginary axis.
func (a matrix) damping() float64 {
	trace := a[0][0] + a[1][1] + a[2][2]
	minors := a[0][0]*a[1][1] - a[0][1]*a[1][0] + a[0][0]*a[2][2] - a[0][2]*a[2][0] + a[1][1]*a[2][2] - a[1][2]*a[2][1]
	return min(trace, trace*minors-a.det())
}
