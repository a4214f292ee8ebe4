package main

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spinmark/spinmark/sim"
)

func TestLimitsStandBesideTheoryOrSayWhyNot(t *testing.T) {
	line := strings.Fields("simulate --method amp --n 64,128,256 --ebn0 0,5 --realizations 32 --out")
	_, limits, _ := strings.Cut(succeed(t, append(line, t.TempDir())...).Stdout, "\nLimits for infinite N")
	for _, pattern := range []string{
		`\n +0 +m +0\.\d{4} ± 0\.\d{4} +0\.4916 +\d\.\d/1 +64\n`,
		`\n +5 +m +\(curved\) +0\.9117 `,
		`\n\(curved\): .* near a\s+jump`,
	} {
		if !regexp.MustCompile(pattern).MatchString(limits) {
			t.Errorf("%s is not in\n%s", pattern, limits)
		}
	}
}

func TestLimitsOfAWideStudyFitATerminal(t *testing.T) {
	two := []float64{1, 1.23456}
	grid := sim.Grid{N: []int{8, 16, 32}, Load: two, Coupling: two, NoiseRatios: two, EbN0: two, TrueCoupling: 1.5}
	result, err := sim.Run(t.Context(), sim.Study{Points: grid.Points(), Realizations: 2, Method: sim.MethodAMP}, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := writeScaling(&text, result); err != nil {
		t.Fatal(err)
	}
	limits := text.String()
	if !regexp.MustCompile(`\n( *1\.23456){4} +ber_image +\(few\)`).MatchString(limits) {
		t.Errorf("the last fit is missing:\n%s", limits)
	}
	for line := range strings.SplitSeq(limits, "\n") {
		if utf8.RuneCountInString(line) > terminalWidth {
			t.Errorf("this line is too long: %s", line)
		}
	}
}
