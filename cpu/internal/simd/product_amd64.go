package simd

// The most terms whose sums fit the registers together.
const passTerms = 5

// pass is the argument of the AVX-512 lookup kernels, which gen/product_dots.go explains.
// A step is four groups, and is named by the offset of its digits.
type pass struct {
	nibbles *Line
	steps   *uint16
	count   int // of steps
	ahead   *Line
	pace    int // the kernel prefetches one address for each line that it reads, this many bytes apart
	terms   [passTerms]term
}

// term is one digit of one vector's tables. The kernel subtracts its sums, shifted left, from dst.
type term struct {
	digits *uint16
	dst    *int32
	shift  int
}

var allSteps = func() (steps [MaxGroups / GroupStep]uint16) {
	for i := range steps {
		steps[i] = uint16(i * LineBytes)
	}
	return steps
}()

// lookupDots is Set.Lookup for AVX-512.
func lookupDots(s *Stretch) {
	steps := s.Groups / GroupStep
	dense := make([]term, 0, 64) // the terms that take every step
	for i, dst := range s.Results {
		t := &s.Tables[i]
		dense = append(dense, term{&t.entries[0][0], dst, 1})
		if isDense(t, steps) {
			dense = append(dense, highTerm(t, dst))
		}
	}
	passes := (len(dense) + passTerms - 1) / passTerms
	p := pass{nibbles: s.Nibbles, steps: &allSteps[0], count: steps, pace: (LineBytes + passes - 1) / passes}
	for i := range passes {
		p.ahead = at(s.Ahead, 4*s.Groups*i/passes)
		p.run(copy(p.terms[:], dense[len(dense)*i/passes:len(dense)*(i+1)/passes]))
	}
	for i, dst := range s.Results {
		if t := &s.Tables[i]; t.wideCount > 0 && !isDense(t, steps) {
			p.steps, p.count, p.pace, p.terms[0] = &t.wide[0], int(t.wideCount), 0, highTerm(t, dst)
			p.run(1)
		}
	}
}

// isDense tells whether so many steps are wide that sharing a pass over all steps is the faster way.
func isDense(t *Tables, steps int) bool { return 2*int(t.wideCount) > steps }

func highTerm(t *Tables, dst *int32) term { return term{&t.entries[MaxGroups/2][0], dst, 1 + 8} }

func (p *pass) run(terms int) {
	switch terms {
	case 1:
		lookup1AVX512(p)
	case 2:
		lookup2AVX512(p)
	case 3:
		lookup3AVX512(p)
	case 4:
		lookup4AVX512(p)
	default:
		lookup5AVX512(p)
	}
}
