package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func TestReadings(t *testing.T) {
	for _, c := range []struct {
		reading      Reading
		theory       float64
		want, beside string
	}{
		{Reading{Value: 0.8553, Err: 0.0101}, 0.91234, "0.855 ± 0.010", "0.912"},
		{Reading{Value: 0.9999961, Err: 3.1e-7}, 0.9999972, "0.999996 ± 3e-7", "0.999997"},
		{Reading{Value: 1.691e-4, Err: 5.2e-6}, 1.59e-4, "(1.691 ± 0.052)e-4", "1.590e-4"},
		{Reading{Value: 5.7e-15, Err: 5e-16}, 8e-16, "(5.70 ± 0.50)e-15", "0.80e-15"},
		{Reading{Value: 0.0031, Err: 0.0012}, 1.27e-10, "0.0031 ± 0.0012", "1.3e-10"},
		{Reading{Value: 0.5, Err: 0.0996}, 0, "0.50 ± 0.10", "0.00"},
		{Reading{Value: 7.75e-151, Err: 3.3e-152}, 0, "(7.75 ± 0.33)e-151", "0"},
		{Reading{Value: -0.00001, Err: 0.02}, math.NaN(), "0.000 ± 0.020", "-"},
		{Reading{Upper: 4.51e-5}, 1.27e-10, "< 4.6e-5", "1.3e-10"},
		{Reading{Upper: 0.17}, 0.031, "< 0.17", "0.031"},
		{Reading{Value: 0.25, Err: math.NaN(), Upper: 0.4}, 0.3, "0.2500", "0.3000"},
		{Reading{}, 0, "0", "0"},
		{Reading{Value: math.NaN()}, 0.91234, "-", "0.9123"},
	} {
		if got, beside := c.reading.String(), c.reading.Beside(c.theory); got != c.want || beside != c.beside {
			t.Errorf("%#v gave %q beside %q, want %q beside %q", c.reading, got, beside, c.want, c.beside)
		}
	}
}

// magnitudes draws positive numbers evenly over the powers of ten from low to high.
func magnitudes(low, high int) *rapid.Generator[float64] {
	return rapid.Custom(func(t *rapid.T) float64 {
		return rapid.Float64Range(1, 10).Draw(t, "mantissa") * math.Pow10(rapid.IntRange(low, high).Draw(t, "power"))
	})
}

func number(t *rapid.T, text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestAReadingAndItsTheoryAreWrittenAlike(t *testing.T) {
	sharedPower := regexp.MustCompile(`^\((.*) ± (.*)\)(e.*)$`)
	ending := func(text string) string { // the decimal places as zeros, and the power
		mantissa, power, _ := strings.Cut(text, "e")
		_, places, _ := strings.Cut(mantissa, ".")
		return strings.Repeat("0", len(places)) + "e" + power
	}
	rapid.Check(t, func(t *rapid.T) {
		r := Reading{Value: magnitudes(-280, 8).Draw(t, "value")}
		r.Err = r.Value * magnitudes(-12, -2).Draw(t, "relative error")
		theory := r.Value * rapid.Float64Range(0.5, 2).Draw(t, "ratio")
		text := r.String()
		value, err, _ := strings.Cut(sharedPower.ReplaceAllString(text, "$1$3 ± $2$3"), " ± ")
		beside := r.Beside(theory)
		if theory < 1e6 && ending(beside) != ending(value) {
			t.Fatalf("%s stands beside %s", text, beside)
		}
		if math.Abs(number(t, err)-r.Err) > r.Err/2 {
			t.Fatalf("%s has lost the error %v", text, r.Err)
		}
		tolerance := max(r.Err/10, r.Value*1e-3)
		if math.Abs(number(t, value)-r.Value) > tolerance || theory < 1e6 && math.Abs(number(t, beside)-theory) > tolerance {
			t.Fatalf("%s and %s are not %v and %v", text, beside, r.Value, theory)
		}
	})
}

func TestABoundIsRoundedUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := Reading{Upper: magnitudes(-300, -1).Draw(t, "bound")}
		bound := number(t, strings.TrimPrefix(r.String(), "< "))
		if bound < r.Upper*(1-1e-15) || bound > 1.11*r.Upper {
			t.Fatalf("%v is written as %s", r.Upper, r)
		}
	})
}

func TestAnyReadingIsShortAndNoTheoryReadsAsZero(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := Reading{rapid.Float64().Draw(t, "value"), rapid.Float64().Draw(t, "error"), rapid.Float64().Draw(t, "bound")}
		theory := rapid.Float64().Draw(t, "theory")
		text, beside := r.String(), r.Beside(theory)
		if utf8.RuneCountInString(text) > 28 || len(beside) > 16 || strings.ContainsAny(text+beside, "NI") {
			t.Fatalf("%s beside %s", text, beside)
		}
		if theory != 0 && math.Abs(theory) < 1e308 && number(t, beside) == 0 {
			t.Fatalf("%v is written as %s", theory, beside)
		}
	})
}
