package sim

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Later quantities need no constant, since their column's name will do.
func TestQuantitiesAndConstantsAgree(t *testing.T) {
	source, err := os.ReadFile("quantity.go")
	must(t, err)
	var named []Quantity
	for _, match := range regexp.MustCompile(`Quantity = "(\w+)"`).FindAllSubmatch(source, -1) {
		named = append(named, Quantity(match[1]))
	}
	all := Quantities()
	for _, q := range infer.Adjustable {
		all = append(all, Quantity(infer.Adjusted(q)))
	}
	for _, q := range named {
		if !slices.Contains(all, q) {
			t.Errorf("the constant %q names no quantity", q)
		}
	}
	for _, q := range core.Numbered {
		if !slices.Contains(named, Quantity(q)) {
			t.Errorf("%q has no constant", q)
		}
	}
}
