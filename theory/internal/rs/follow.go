package rs

import "math"

// nepers converts decibels to the scale of ln V, on which arc length is measured.
const nepers = math.Ln10 / 10

// Family is the systems along a line in Eb/N0.
type Family struct {
	System             // its noise is ignored
	NoiseRatio float64 // σ/σ₀
}

// At returns the system at Eb/N0 in dB.
func (f Family) At(ebn0 float64) System {
	s := f.System
	s.Noise = math.Exp(-nepers*ebn0) / 2
	s.AssumedNoise = s.Noise * f.NoiseRatio * f.NoiseRatio
	return s
}

// Node is a solution on a line.
type Node struct {
	State
	EbN0 float64
}

// place is the unknowns followed by Eb/N0 in nepers.
type place [4]float64

func (n *Node) place() place { return place{n.X[0], n.X[1], n.X[2], n.EbN0 * nepers} }

func (p place) plus(c float64, q place) place {
	for i := range p {
		p[i] += c * q[i]
	}
	return p
}

func (p place) dot(q place) float64 { return p[0]*q[0] + p[1]*q[1] + p[2]*q[2] + p[3]*q[3] }

func (p place) distance(q place) float64 {
	d := p.plus(-1, q)
	return math.Sqrt(d.dot(d))
}

// steepest returns the coordinate of largest size, which parametrises a curve heading along p.
func (p place) steepest() (j int) {
	for i := range p {
		if math.Abs(p[i]) > math.Abs(p[j]) {
			j = i
		}
	}
	return j
}

// drift returns the column of the stiffness for Eb/N0 in nepers.
func (st *State) drift() Vector {
	return Vector{st.AssumedNoise / (st.AssumedNoise + st.Message.Slope), st.Noise / (st.Noise + st.Message.Error), 0}
}

// tangent returns the unit vector along the curve that points the way of heading.
func (st *State) tangent(heading place) place {
	t := place{3: -st.stiffness.det()}
	for j := range 3 {
		t[j] = st.stiffness.withColumn(j, st.drift()).det()
	}
	return place{}.plus(math.Copysign(1/math.Sqrt(t.dot(t)), t.dot(heading)), t)
}

// correct moves p onto a curve of solutions by Newton's method, with one coordinate held.
// Holding the steepest one keeps the equations regular at a fold.
func (f Family) correct(p place, held int) (Node, bool) {
	unmagnetised, length := f.Symmetric() && p[2] == 0, 1.0
	for i := 0; ; i++ {
		n := Node{f.At(p[3] / nepers).At(Vector(p[:3])), p[3] / nepers}
		size := n.residual.norm()
		if size < 1e-14 || length < 1e-9 || i == 10 || !(size < 10) {
			return n, size < tolerance
		}
		var step place
		if held == 3 {
			d := n.stiffness.solve(n.residual)
			copy(step[:], d[:])
		} else {
			d := n.stiffness.withColumn(held, n.drift()).solve(n.residual)
			copy(step[:], d[:])
			step[3], step[held] = step[held], 0
		}
		if unmagnetised {
			step[2] = 0
		}
		if length = math.Sqrt(step.dot(step)); !(length < 1) {
			return n, size < tolerance
		}
		p = p.plus(1, step)
	}
}

// between returns the solution a fraction of the way from a to its neighbour b.
func (f Family) between(a, b *Node, fraction float64) (Node, bool) {
	chord := b.place().plus(-1, a.place())
	return f.correct(a.place().plus(fraction, chord), chord.steepest())
}

// faint is the r at which a curve is taken to have joined its mirror image.
const faint = 1e-3

// follow returns the nodes after start, in the direction of Eb/N0 that sign gives, until the curve
// has left the range, met its mirror image, or come back to start.
func (f Family) follow(start Node, sign, from, to float64) (nodes []Node, closed, ok bool) {
	const (
		longest  = 0.05
		straight = 0.995 // the cosine of the sharpest turn in one step
	)
	here, heading := start.place(), start.tangent(place{3: sign})
	for step := longest / 8; step > 1e-9 && len(nodes) < 50_000; {
		guess, held := here.plus(step, heading), heading.steepest()
		joins := f.Symmetric() && here[2] > 0 && heading[2] < 0 && guess[2] < faint
		if joins {
			if here[2] <= faint {
				return nodes, false, true
			}
			guess, held = here.plus((faint-here[2])/heading[2], heading), 2
		}
		next, converged := f.correct(guess, held)
		turned := next.tangent(heading)
		if !converged || !(turned.dot(heading) > straight) || next.place().distance(guess) > step/10 {
			step /= 2
			continue
		}
		if len(nodes) > 2 && f.passes(&nodes[len(nodes)-1], &next, &start) {
			return append(nodes, start), true, true
		}
		nodes = append(nodes, next)
		if joins || next.EbN0 < from || next.EbN0 > to {
			return nodes, false, true
		}
		here, heading, step = next.place(), turned, min(1.4*step, longest)
	}
	return nodes, false, false
}

// passes reports whether the curve goes through n between the neighbours a and b.
func (f Family) passes(a, b, n *Node) bool {
	chord := b.place().plus(-1, a.place())
	j := chord.steepest()
	fraction := (n.place()[j] - a.place()[j]) / chord[j]
	if !(fraction > -1e-6 && fraction < 1+1e-6) || n.place().distance(a.place()) > 2*math.Sqrt(chord.dot(chord)) {
		return false
	}
	on, ok := f.between(a, b, fraction)
	return ok && on.place().distance(n.place()) < 10*same
}
