package gauss

import "math"

// Cluster holds two-level averages over h = a + b u. The inner one, [·], is over a standard normal
// u with the weight (2cosh h)^s. The outer one, ⟨·⟩, is over a Gaussian a. As in Spin, they are
// distances from a frozen spin. With T = tanh h and M = [T]:
type Cluster struct {
	Miss      float64 // ⟨1 − M⟩
	Error     float64 // ⟨(1 − M)²⟩
	Spread    float64 // ⟨[T²] − M²⟩
	Slope     float64 // ⟨[1 − T²]⟩
	Slope2    float64 // ⟨[(1 − T²)²]⟩
	Response2 float64 // ⟨(∂M/∂a)²⟩, where ∂M/∂a = [1 − T²] + s ([T²] − M²)
	Surplus   float64 // ⟨ln ∫Du (2cosh h)^s / s − a − s b²/2⟩
	Gain      float64 // ∂Surplus/∂s
}

// site is a node of the inner rule, with all that does not depend on a.
type site struct {
	h, spacing  float64
	surplus     float64 // ln 2cosh h − h
	miss, slope float64
}

// inner is the inner average for one b and s. Neighbouring values of a share its sites.
type inner struct {
	lattice
	b, s    float64
	sites   map[int]site
	scratch []weighted
}

type weighted struct {
	site
	weight float64
}

func (in *inner) site(k int) site {
	at, known := in.sites[k]
	if !known {
		h := in.node(k)
		spin := spinAt(math.Exp(-2 * max(h, -300)))
		at = site{h, in.spacing(h), surplusAt(h), spin.Miss, spin.Slope}
		in.sites[k] = at
	}
	return at
}

// at returns the inner averages at a ≥ 0.
//
// The factor exp(s h) of the weight only shifts the Gaussian by s b². That leaves
// exp(s·surplus), which is 1 for a frozen spin and raises a second peak at a − s b².
func (in *inner) at(a float64) (c Cluster) {
	shift, width := in.s*in.b*in.b, reach*in.b
	centre := a + shift
	first, last := in.span(centre-width, centre+width)
	var plain, excess, surplus float64
	in.scratch = in.scratch[:0]
	visit := func(first, last int) {
		for k := first; k <= last; k++ {
			at := in.site(k)
			z := (at.h - centre) / in.b
			gaussian := at.spacing * math.Exp(-z*z/2)
			extra := at.spacing*math.Exp(in.s*at.surplus-z*z/2) - gaussian
			w := gaussian + extra
			plain += gaussian
			excess += extra
			surplus += w * at.surplus
			c.Miss += w * at.miss
			c.Slope += w * at.slope
			c.Slope2 += w * at.slope * at.slope
			in.scratch = append(in.scratch, weighted{at, w})
		}
	}
	visit(first, last)
	if other := a - shift; other < width && in.s*a < reach*reach/4 {
		from, to := in.span(other-width, other+width)
		visit(from, min(to, first-1))
	}
	norm := 1 / (plain + excess)
	c.Miss, c.Slope, c.Slope2 = c.Miss*norm, c.Slope*norm, c.Slope2*norm
	for _, at := range in.scratch {
		c.Spread += at.weight * norm * (at.miss - c.Miss) * (at.miss - c.Miss)
	}
	response := c.Slope + in.s*c.Spread
	c.Error, c.Response2 = c.Miss*c.Miss, response*response
	c.Surplus = math.Log1p(excess/plain) / in.s
	// The centre moves with s as well; by parts, [h − centre] = −s b² Miss.
	c.Gain = (surplus*norm-c.Surplus)/in.s - in.b*in.b*c.Miss
	return c
}

// mirrored returns the averages at −a, given those at a.
func (c Cluster) mirrored(a float64) Cluster {
	c.Miss = 2 - c.Miss
	c.Error = c.Miss * c.Miss
	c.Surplus += 2 * a
	return c
}

// Nested returns the averages for a ~ N(mean, std²) and the given b and s, both positive.
func Nested(mean, std, b, s float64) (sum Cluster) {
	// Narrower fields than this change nothing, and would overflow the index of a node.
	std, b = max(std, 1e-9*(1+math.Abs(mean))), max(b, 1e-9*(1+math.Abs(mean)+std))
	in := inner{lattice: newLattice(b, 1), b: b, s: s, sites: map[int]site{}}
	outer := newLattice(std, max(1, min(b, 1/s)))
	first, last := outer.span(mean-reach*std, mean+reach*std)
	total := 0.0
	for k := first; k <= last; k++ {
		a := outer.node(k)
		c := in.at(math.Abs(a))
		if a < 0 {
			c = c.mirrored(-a)
		}
		z := (a - mean) / std
		w := outer.spacing(a) * math.Exp(-z*z/2)
		total += w
		sum.Add(w, &c)
	}
	var average Cluster
	average.Add(1/total, &sum)
	return average
}

// Add adds w times o to c.
func (c *Cluster) Add(w float64, o *Cluster) {
	c.Miss += w * o.Miss
	c.Error += w * o.Error
	c.Spread += w * o.Spread
	c.Slope += w * o.Slope
	c.Slope2 += w * o.Slope2
	c.Response2 += w * o.Response2
	c.Surplus += w * o.Surplus
	c.Gain += w * o.Gain
}

// SlopeCubed returns ⟨(1 − T²)³⟩ over h ~ N(mean, std²).
func SlopeCubed(mean, std float64) float64 {
	std = max(std, 1e-9*(1+math.Abs(mean)))
	rule := newLattice(std, 1)
	first, last := rule.span(mean-reach*std, mean+reach*std)
	sum := 0.0
	for k := first; k <= last; k++ {
		h := rule.node(k)
		z, slope := (h-mean)/std, spinAt(math.Exp(-2*math.Abs(h))).Slope
		sum += rule.spacing(h) * math.Exp(-z*z/2) * slope * slope * slope
	}
	return sum * invSqrt2π / std
}
