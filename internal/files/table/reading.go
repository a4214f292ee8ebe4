package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const (
	errorDigits = 2 // of a standard error
	plainDigits = 4 // of a value that has no error
	mostPlaces  = 6 // after the decimal point
)

// Reading is a measured value, to be written for people.
type Reading struct {
	Value float64
	Err   float64 // the standard error; 0 or NaN if there is none
	Upper float64 // a bound on a rate, which is written if Value is 0; 0 if there is none
}

// String writes the value to the second digit of its error: "0.855 ± 0.010", "(1.69 ± 0.15)e-14",
// or "< 4.6e-5" for a rate of 0. An error too small for six places has a power of its own, as in
// "0.999996 ± 3e-7". A missing value is "-".
func (r Reading) String() string {
	if !finite(r.Value) {
		return "-"
	}
	if r.isBound() {
		return "< " + brief(roundUp(r.Upper))
	}
	if r.Value == 0 && !r.hasError() {
		return "0"
	}
	n := r.notation()
	switch {
	case !r.hasError():
		return n.write(r.Value)
	case n.scaled(r.Err) < math.Pow10(-n.places):
		return n.write(r.Value) + " ± " + notation{power: leadingPower(r.Err, 1)}.write(r.Err)
	case n.power == 0:
		return n.digits(r.Value) + " ± " + n.digits(r.Err)
	}
	return fmt.Sprintf("(%s ± %s)e%d", n.digits(r.Value), n.digits(r.Err), n.power)
}

// Beside writes a value that the reading is compared with, such as its theory, to the same places
// and power of ten. One of quite another size gets a power of its own, so that it never reads as 0.
func (r Reading) Beside(theory float64) string {
	if !finite(theory) {
		return "-"
	}
	if !finite(r.Value) {
		return Reading{Value: theory}.String()
	}
	if r.isBound() || r.Value == 0 && !r.hasError() {
		return brief(theory)
	}
	n := r.notation()
	size := math.Abs(n.scaled(theory))
	tooSmall := (theory != 0 || n.power != 0) && size < math.Pow10(-n.places)
	tooLarge := size >= 1e6 || n.power != 0 && size >= 100
	if tooSmall || tooLarge {
		return brief(theory)
	}
	return n.write(theory)
}

func (r Reading) hasError() bool { return r.Err > 0 && finite(r.Err) }
func (r Reading) isBound() bool  { return r.Value == 0 && r.Upper > 0 && finite(r.Upper) }

func (r Reading) notation() notation {
	if !r.hasError() {
		return notationFor(r.Value, r.Value, plainDigits)
	}
	return notationFor(max(math.Abs(r.Value), r.Err), r.Err, errorDigits)
}

// notation writes numbers as multiples of a power of ten, with a fixed number of decimal places.
type notation struct{ power, places int }

// notationFor suits numbers of the given size, and shows so many digits of the finest of them.
func notationFor(size, finest float64, digits int) notation {
	var n notation
	if power := leadingPower(size, digits); power < -3 || power > 5 {
		n.power = power
	}
	lastDigit := leadingPower(finest, digits) - (digits - 1)
	n.places = min(max(n.power-lastDigit, 0), mostPlaces)
	return n
}

// scaled moves the decimal point in the text of x, since a division would fail near the limits of a float64.
func (n notation) scaled(x float64) float64 {
	mantissa, power := scientific(x, -1)
	moved, _ := strconv.ParseFloat(fmt.Sprintf("%se%d", mantissa, power-n.power), 64) // out of range gives ±Inf
	return moved
}

func (n notation) digits(x float64) string {
	text := strconv.FormatFloat(n.scaled(x), 'f', n.places, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-") // zero has no sign
	}
	return text
}

func (n notation) write(x float64) string {
	if n.power == 0 {
		return n.digits(x)
	}
	return fmt.Sprintf("%se%d", n.digits(x), n.power)
}

// brief writes a number to two digits.
func brief(x float64) string {
	if x == 0 {
		return "0"
	}
	return notationFor(x, x, errorDigits).write(x)
}

// roundUp rounds a bound up to two digits, so that what is written still holds.
func roundUp(bound float64) float64 {
	power := leadingPower(bound, 17) - (errorDigits - 1)
	digits := math.Ceil(notation{power: power}.scaled(bound))
	rounded, err := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", digits, power), 64)
	if err != nil {
		return bound
	}
	return rounded
}

// leadingPower returns the power of ten of the first digit of x, once x is rounded to so many digits.
func leadingPower(x float64, digits int) int {
	_, power := scientific(x, digits-1)
	return power
}

func scientific(x float64, places int) (mantissa string, power int) {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', places, 64), "e")
	power, _ = strconv.Atoi(exponent)
	return mantissa, power
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
