package linear

import (
	"context"
	"slices"
)

const (
	// tolerance bounds the error of a solution, relative to its size. So only a near tie can have the wrong sign.
	tolerance = 1e-5
	// A residual below this share of the right-hand side is lost in the rounding of floating point.
	smallestResidual = 1e-12
	maxIterations    = 2000
)

// solution is the output of a filter.
type solution struct {
	x          vector
	iterations int
	converged  bool
}

// solver finds x in (AᵀA + s²)x = b by conjugate gradients (Hestenes and Stiefel, "Methods of conjugate
// gradients for solving linear systems").
//
// A product rounds its vector to 13 bits, yet the errors do not add up. The rounded direction is the
// one that x moves in, so Ax is exact. And what rounding takes from a change of Ax is owed, and goes into
// the next product with Aᵀ.
type solver struct {
	solution
	noise float64 // s²
	floor float64 // of the residual's norm

	direction vector
	owed      vector // the part of Ax that has not yet been multiplied by Aᵀ
	rest      vector // b − Aᵀ(Ax − owed)
	residual  vector // rest − s²x
}

// solve takes a right-hand side b for each problem. The problems share each pass over their code, and
// each stops by itself, so its solution does not depend on the others.
func solve(ctx context.Context, c codes, b []vector) ([]solution, error) {
	solvers := make([]*solver, len(b))
	c.each(func(i int) { solvers[i] = newSolver(b[i], c.Shape.N, assumedNoise(c.Shape, c.Problems[i].Assumed)) })
	for slices.ContainsFunc(solvers, (*solver).running) {
		directions := c.collect(func(i int) vector {
			if !solvers[i].running() {
				return nil
			}
			return solvers[i].direction
		})
		spread, err := c.multiply(ctx, toPixels, directions)
		if err != nil {
			return nil, err
		}
		paid := c.collect(func(i int) vector {
			if directions[i] == nil {
				return nil
			}
			return solvers[i].move(spread[i])
		})
		matched, err := c.multiply(ctx, toBits, paid)
		if err != nil {
			return nil, err
		}
		c.each(func(i int) {
			if directions[i] != nil {
				solvers[i].turn(paid[i], matched[i])
			}
		})
	}
	solutions := make([]solution, len(b))
	for i, s := range solvers {
		solutions[i] = s.solution
	}
	return solutions, nil
}

func newSolver(b vector, pixels int, noise float64) *solver {
	size := b.norm()
	return &solver{
		solution:  solution{x: make(vector, len(b)), converged: size == 0},
		noise:     noise,
		floor:     smallestResidual * size,
		direction: slices.Clone(b),
		owed:      make(vector, pixels),
		rest:      slices.Clone(b),
		residual:  b,
	}
}

func (s *solver) running() bool { return !s.converged && s.iterations < maxIterations }

// move takes A·direction, goes to the minimum along the direction, and returns a copy of what is then owed.
func (s *solver) move(spread vector) vector {
	curvature := spread.dot(spread) + float64(s.noise*s.direction.dot(s.direction))
	step := s.residual.dot(s.direction) / curvature
	s.x.add(step, s.direction)
	s.owed.add(step, spread)
	return slices.Clone(s.owed)
}

// turn takes the part of the debt that was multiplied and its product with Aᵀ, and chooses the next direction.
func (s *solver) turn(paid, matched vector) {
	s.owed.add(-1, paid)
	s.rest.add(-1, matched)
	previous := s.residual
	s.residual = s.rest.plus(-s.noise, s.x)
	// Polak and Ribière's form of this weight stays right when the directions are not quite conjugate.
	weight := (s.residual.dot(s.residual) - s.residual.dot(previous)) / previous.dot(previous)
	s.direction = s.residual.plus(max(weight, 0), s.direction)
	s.iterations++
	// No eigenvalue is below s², so the error of x is at most |residual|/s².
	s.converged = s.residual.norm() <= max(tolerance*s.noise*s.x.norm(), s.floor)
}
