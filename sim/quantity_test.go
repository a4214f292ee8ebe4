package sim

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/internal/infer"
)

func TestEveryQuantityHasAConstant(t *testing.T) {
	source, err := os.ReadFile("quantity.go")
	must(t, err)
	var named []Quantity
	for _, match := range regexp.MustCompile(`Quantity = "(\w+)"`).FindAllSubmatch(source, -1) {
		named = append(named, Quantity(match[1]))
	}
	slices.Sort(named)
	all := Quantities()
	for _, q := range infer.Adjustable {
		all = append(all, Quantity(infer.Adjusted(q)))
	}
	slices.Sort(all)
	if !slices.Equal(named, all) {
		t.Errorf("the constants are\n%v\nand the quantities\n%v", named, all)
	}
}
