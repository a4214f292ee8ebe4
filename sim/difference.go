package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// differences names each setting in which two normal studies differ so much that one folder cannot
// hold both. They may differ in their realizations, and in the values of --n, --beta, --alpha,
// --sigma-ratio and --ebn0.
func differences(stored, given Study) []string {
	var found []string
	compare := func(flag string, was, now []any) {
		if !slices.Equal(was, now) {
			found = append(found, fmt.Sprintf("--%s is %s there, not %s", flag, excerpt(was, now), excerpt(now, was)))
		}
	}
	for _, axis := range []struct {
		flag  string
		value func(model.Params) any
	}{
		{"alpha0", func(p model.Params) any { return p.TrueCoupling }},
		{"informed", func(p model.Params) any { return p.Informed }},
		{"prior", func(p model.Params) any { return p.Prior }},
	} {
		if was, now := distinct(stored.Points, axis.value), distinct(given.Points, axis.value); !nested(was, now) {
			compare(axis.flag, was, now)
		}
	}

	was, now := infer.Normal(stored.settings()), infer.Normal(given.settings())
	for _, row := range core.Table {
		switch {
		case row.Extends || !infer.AlgorithmOf(was).Uses(row) || !infer.AlgorithmOf(now).Uses(row):
		case row.UnsetAuto != nil && was.Sweeps != now.Sweeps: // its default follows the sweeps, which are named
		case row.Switch != "" && row.Given(was) != row.Given(now):
			compare(row.Switch, []any{row.Given(was)}, []any{row.Given(now)})
		default:
			compare(row.Flag, []any{row.Typed(was)}, []any{row.Typed(now)})
		}
	}
	return found
}

// nested tells whether one of two lists of distinct values holds all of the other.
func nested[T comparable](a, b []T) bool {
	union := map[T]bool{}
	for _, value := range slices.Concat(a, b) {
		union[value] = true
	}
	return len(union) == max(len(a), len(b))
}

func distinct(points []model.Params, value func(model.Params) any) []any {
	var values []any
	seen := map[any]bool{}
	for _, p := range points {
		if v := value(p); !seen[v] {
			values, seen[v] = append(values, v), true
		}
	}
	return values
}

// excerpt writes a list, and of a long one the part where it first departs from other.
func excerpt(values, other []any) string {
	const most = 12
	same := 0
	for same < min(len(values), len(other)) && values[same] == other[same] {
		same++
	}
	first := max(0, min(same-1, len(values)-most))
	var parts []string
	if first > 0 {
		parts = append(parts, "…")
	}
	for _, v := range values[first:min(first+most, len(values))] {
		parts = append(parts, fmt.Sprint(v))
	}
	if first+most < len(values) {
		parts = append(parts, "…")
	}
	return strings.Join(parts, ",")
}
