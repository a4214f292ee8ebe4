package kernels

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
)

func TestNamesAreThoseOfTheSources(t *testing.T) {
	files, err := filepath.Glob("*.cu")
	if err != nil {
		t.Fatal(err)
	}
	declaration := regexp.MustCompile(`(?m)^KERNEL\(.*?\) (\w+)`)
	var want []string
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range declaration.FindAllSubmatch(source, -1) {
			want = append(want, string(match[1]))
		}
	}
	slices.Sort(want)
	if got := slices.Sorted(slices.Values(append(Names(), TensorNames()...))); len(got) == 0 || !slices.Equal(got, want) {
		t.Errorf("the PTX has %v and the sources have %v; run make kernels", got, want)
	}
}

// A GPU's driver compiles the PTX, and could give any of these other bits than the interpreter does.
func TestPTXLeavesTheDriverNoChoiceOfBits(t *testing.T) {
	for _, rule := range []struct{ what, pattern, example string }{
		{"a fused multiply-add", `\b(fma|mad)\.\S*f(32|64)`, "fma.rn.f32"},
		{"arithmetic that ptxas may fuse", `\b(add|sub|mul)\.f(32|64)`, "mul.f64"},
		{"approximate arithmetic", `\b(div|sqrt|rcp|rsqrt|ex2|sin|cos|tanh)\.(approx|full)`, "div.full.f32"},
		{"subnormal numbers flushed to zero", `\b(add|sub|mul|div|sqrt|cvt|setp|abs|min|max)\.\S*ftz`, "mul.rn.ftz.f32"},
		{"a floating-point atomic", `\b(atom|red)\.\S*f(16|32|64)`, "atom.global.add.f32"},
		{"a parameter that is not 8 bytes", `\.param \.\w(8|16|32) `, ".param .u32 multiply_param_1"},
	} {
		pattern := regexp.MustCompile(rule.pattern)
		if !pattern.MatchString(rule.example) {
			t.Errorf("the pattern for %s misses %q", rule.what, rule.example)
		}
		if found := pattern.FindString(PTX + TensorPTX); found != "" {
			t.Errorf("the PTX has %s: %s", rule.what, found)
		}
	}
}
