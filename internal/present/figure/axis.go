package figure

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Axis describes one direction of a panel. The zero value is linear and fits the data.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64   // a fixed range, when Min < Max
	Floor    float64   // a fitted log axis stops here if any value is above, else ten decades under its top
	Ceiling  float64   // and here, unless it is 0
	Ticks    []float64 // replaces the automatic ticks
	Grid     bool      // pale lines at the labelled ticks of a vertical log axis that spans many decades
}

// Margin is the share of the data's range that a fitted axis adds at each end.
const Margin = 0.05

// span collects the values that an axis must show.
type span struct {
	log    bool
	lo, hi float64 // after the logarithm, if any
	tight  bool    // a layer fills the panel, so add no margin
}

func newSpan(a Axis) *span { return &span{log: a.Log, lo: math.Inf(1), hi: math.Inf(-1)} }

// drawable rejects NaN, and magnitudes whose differences could overflow.
func drawable(v float64) bool { return math.Abs(v) < 1e100 }

func (s *span) add(values ...float64) {
	for _, v := range values {
		if s.log {
			v = math.Log10(v)
		}
		if drawable(v) {
			s.lo, s.hi = min(s.lo, v), max(s.hi, v)
		}
	}
}

// widen keeps a nearly constant linear span from needing labels of many digits.
func (s *span) widen() {
	if least := 2e-3 * math.Abs(s.hi); !s.log && !s.tight && s.lo < s.hi && s.hi-s.lo < least {
		middle := (s.lo + s.hi) / 2
		s.lo, s.hi = middle-least/2, middle+least/2
	}
}

// scale maps values to fractions of an axis.
type scale struct {
	Axis
	lo, hi float64
	empty  bool // no value can be placed
}

func (a Axis) fit(data *span) scale {
	s := scale{Axis: a, lo: data.lo, hi: data.hi, empty: data.lo > data.hi}
	fixed := newSpan(a)
	fixed.add(a.Min, a.Max)
	switch {
	case a.Min < a.Max && distinct(fixed.lo, fixed.hi):
		s.lo, s.hi = fixed.lo, fixed.hi
		return s
	case s.empty && a.Log:
		s.lo, s.hi = -4, 0
		if a.Floor > 0 && a.Floor < 0.1 {
			s.lo = math.Log10(a.Floor)
		}
		return s
	case s.empty:
		s.lo, s.hi = 0, 1
		return s
	case a.Log:
		if a.Ceiling > 0 && s.hi > math.Log10(a.Ceiling) {
			s.hi = math.Log10(a.Ceiling)
			s.lo = min(s.lo, s.hi)
		}
		floor := s.hi - 10
		if a.Floor > 0 && math.Log10(a.Floor) < s.hi {
			floor = math.Log10(a.Floor)
		}
		if s.lo < floor {
			s.lo, s.hi = floor, max(s.hi, floor+1)
		}
	}
	margin := (s.hi - s.lo) * Margin
	switch {
	case !distinct(s.lo, s.hi) && (a.Log || math.Abs(s.lo) < 1e-50):
		margin = 0.5
	case !distinct(s.lo, s.hi):
		margin = math.Abs(s.lo) * 0.1
	case data.tight:
		margin = 0
	}
	s.lo, s.hi = s.lo-margin, s.hi+margin
	return s
}

func distinct(lo, hi float64) bool { return hi-lo > 1e-9*max(math.Abs(lo), math.Abs(hi), 1e-50) }

// fraction places v: 0 and 1 are the ends. Values that a log axis cannot show fall far below 0.
func (s scale) fraction(v float64) float64 {
	const far = 1e4
	if s.Log {
		v = math.Log10(max(v, 0))
	}
	return max(-far, min(far, (v-s.lo)/(s.hi-s.lo)))
}

func (s scale) shows(v float64) bool { return math.Abs(s.fraction(v)-0.5) <= 0.5+1e-9 }

// tick is a mark on an axis; a minor one has no label.
type tick struct {
	value float64
	label string
}

func (s scale) ticks() []tick {
	var ticks []tick
	switch {
	case len(s.Ticks) > 0:
		for _, v := range s.Ticks {
			ticks = append(ticks, tick{v, number(v)})
		}
	case !s.Log:
		ticks = linearTicks(s.lo, s.hi)
	case s.hi-s.lo < 0.8:
		ticks = linearTicks(math.Pow(10, s.lo), math.Pow(10, s.hi))
	default:
		ticks = logTicks(s.lo, s.hi)
	}
	shown := ticks[:0]
	for _, t := range ticks {
		if s.shows(t.value) {
			shown = append(shown, t)
		}
	}
	return shown
}

// linearTicks labels three to seven multiples of 1, 2 or 5 times a power of ten.
func linearTicks(lo, hi float64) []tick {
	if !distinct(lo, hi) {
		return nil
	}
	exponent := math.Floor(math.Log10((hi - lo) / 6.5))
	var step, minors float64
	for _, c := range [][2]float64{{1, 2}, {2, 2}, {5, 5}, {10, 2}} {
		if step, minors = c[0]*math.Pow(10, exponent), c[1]; (hi-lo)/step <= 6.5 {
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	size := max(math.Abs(lo), math.Abs(hi))
	var ticks []tick
	for i := math.Floor(lo / step * minors); i <= math.Ceil(hi/step*minors); i++ {
		t := tick{value: i*step/minors + 0} // adding zero turns −0 into 0
		switch {
		case math.Mod(i, minors) != 0:
		case size < 1e-3 || size >= 1e6:
			t.label = number(t.value)
		default:
			t.label = strings.Replace(strconv.FormatFloat(t.value, 'f', decimals, 64), "-", "−", 1)
		}
		ticks = append(ticks, t)
	}
	return ticks
}

func logTicks(lo, hi float64) []tick {
	var ticks []tick
	every := math.Ceil((hi - lo) / 8)
	for e := math.Floor(lo); e <= hi+1e-9; e++ {
		for digit := 1.0; digit < 10 && (digit == 1 || every == 1); digit++ {
			t := tick{value: digit * math.Pow(10, e)}
			switch {
			case hi-lo < 2 && (digit == 1 || digit == 2 || digit == 5):
				t.label = number(t.value)
			case digit == 1 && math.Mod(e, every) == 0:
				t.label = "10" + power(int(e))
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}

func power(e int) string { return strings.Replace(fmt.Sprintf("$^{%d}$", e), "-", "−", 1) }

// number writes v briefly, with a true minus sign and powers of ten.
func number(v float64) string {
	mantissa, exponent, scientific := strings.Cut(strconv.FormatFloat(v, 'g', 6, 64), "e")
	mantissa = strings.Replace(mantissa, "-", "−", 1)
	if e, err := strconv.Atoi(exponent); scientific && err == nil {
		return mantissa + "×10" + power(e)
	}
	return mantissa
}
