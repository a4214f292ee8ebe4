package sim

import (
	"os"
	"regexp"
	"slices"
	"testing"
)

func TestEveryQuantityHasAConstant(t *testing.T) {
	source, err := os.ReadFile("quantity.go")
	must(t, err)
	var named []Quantity
	for _, match := range regexp.MustCompile(`Quantity = "(\w+)"`).FindAllSubmatch(source, -1) {
		named = append(named, Quantity(match[1]))
	}
	slices.Sort(named)
	if all := slices.Sorted(slices.Values(append(Quantities(), adjusted[:]...))); !slices.Equal(named, all) {
		t.Errorf("the constants are\n%v\nand the quantities\n%v", named, all)
	}
}
