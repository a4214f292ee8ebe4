package rs

// tolerance is the largest residual of a solution. Rounding usually leaves about 1e-15.
const tolerance = 1e-11

// newton seeks the solution near x, stable or not, and refines it until rounding takes over.
func (s System) newton(x Vector) (State, bool) {
	st := s.At(s.confine(x))
	for range 60 {
		size := st.residual.norm()
		if size < 1e-16 {
			break
		}
		step := st.stiffness.solve(st.residual)
		length := step.norm()
		if !(length < 1e12) {
			break
		}
		step = step.times(min(1, 2/length))
		next := s.At(s.confine(st.X.Plus(1, step)))
		for try := 0; try < 3 && size > tolerance && !(next.residual.norm() < size); try++ {
			step = step.times(0.3)
			next = s.At(s.confine(st.X.Plus(1, step)))
		}
		if !(next.residual.norm() < size) {
			break
		}
		st = next
		if length < 1e-10 { // the error is now of order length²
			break
		}
	}
	return st, st.residual.norm() < tolerance
}

// relax follows state evolution from x to its end.
//
// It iterates plainly while that moves fast. Where it crawls or oscillates, it takes implicit
// Euler steps along the same flow: their time grows until they are Newton steps, but they stay
// short, so as not to leave the basin.
func (s System) relax(x Vector) (State, bool) {
	const (
		stride     = 0.1
		plainSteps = 100
	)
	rate, reach := 1.0, stride // rate is 1/time
	var last Vector
	for i := range 1000 {
		st := s.At(s.confine(x))
		step := st.residual
		if step.norm() < tolerance {
			return s.newton(x)
		}
		if i >= plainSteps || step.norm() < stride {
			for rate = max(rate/8, 1e-12); rate < 1e12; rate *= 2 {
				step = st.stiffness.shifted(rate).solve(st.residual)
				if st.stiffness.shifted(rate/2).stable() && step.norm() <= reach {
					break
				}
			}
			// A step that undoes the last one has jumped over something steep.
			if step.Plus(1, last).norm() < step.norm()/2 {
				reach = step.norm() / 2
			} else {
				reach = min(1.2*reach, stride)
			}
		}
		x, last = st.X.Plus(1, step), step
	}
	return s.newton(x)
}
