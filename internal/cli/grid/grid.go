// Package grid reads the values that a parameter takes: one, a list, or an inclusive range.
package grid

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// MaxValues is the most values that one text may stand for.
const MaxValues = 100_000

// The lengths are bounded so that exact arithmetic stays cheap.
var decimal = regexp.MustCompile(`^[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,3})?$`)

var errTooMany = fmt.Errorf("gives more than %d values; use a larger step or a shorter range", MaxValues)

// Number reads one finite decimal number. Errors here complete a sentence that starts with the text.
func Number(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if !decimal.MatchString(text) {
		return 0, errors.New("is not a decimal number")
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, errors.New("is too large")
	}
	if value == 0 {
		return 0, nil // -0 and 0 are the same point
	}
	return value, nil
}

// Floats reads comma-separated items, each a number or START:STOP:STEP. A range is stepped in
// exact decimal arithmetic, so each value is the one that typing it would give. Values keep their
// order, and only the first of equal ones is kept.
func Floats(text string) ([]float64, error) {
	var values []float64
	seen := map[float64]bool{}
	count := 0
	for item := range strings.SplitSeq(text, ",") {
		expanded, err := expand(item)
		if err != nil && item != text {
			return nil, fmt.Errorf("has an item %q that %w", item, err)
		} else if err != nil {
			return nil, err
		}
		if count += len(expanded); count > MaxValues {
			return nil, errTooMany
		}
		for _, value := range expanded {
			if !seen[value] {
				seen[value] = true
				values = append(values, value)
			}
		}
	}
	return values, nil
}

// Ints is Floats for whole numbers that fit in 32 bits.
func Ints(text string) ([]int, error) {
	values, err := Floats(text)
	if err != nil {
		return nil, err
	}
	ints := make([]int, len(values))
	for i, value := range values {
		if value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
			return nil, fmt.Errorf("holds %v; use whole numbers up to %d", value, math.MaxInt32)
		}
		ints[i] = int(value)
	}
	return ints, nil
}

func expand(item string) ([]float64, error) {
	parts := strings.Split(item, ":")
	if len(parts) == 1 {
		value, err := Number(item)
		return []float64{value}, err
	}
	if len(parts) != 3 {
		return nil, errors.New("is not a range; write START:STOP:STEP, as in 0:10:0.5")
	}
	var start, stop, step big.Rat
	for i, exact := range []*big.Rat{&start, &stop, &step} {
		if _, err := Number(parts[i]); err != nil {
			return nil, fmt.Errorf("has a part %q that %w", parts[i], err)
		}
		exact.SetString(strings.TrimSpace(parts[i]))
	}
	if start.Cmp(&stop) > 0 {
		return nil, errors.New("runs backwards; put the lower end first, as in 0:10:0.5")
	}
	if step.Sign() <= 0 {
		return nil, errors.New("has a step that is not positive")
	}
	steps := new(big.Rat).Sub(&stop, &start)
	if steps.Quo(steps, &step).Cmp(big.NewRat(MaxValues, 1)) >= 0 {
		return nil, errTooMany
	}
	var values []float64
	for at := &start; at.Cmp(&stop) <= 0; at.Add(at, &step) {
		value, _ := at.Float64()
		if value == 0 {
			value = 0 // a negative underflow gives -0
		}
		values = append(values, value)
	}
	return values, nil
}
