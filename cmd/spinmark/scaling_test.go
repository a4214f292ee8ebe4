package main

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

func limitsOf(t *testing.T, flags string) string {
	t.Helper()
	line := append(strings.Fields("simulate --method amp "+flags), "--out", t.TempDir())
	_, limits, _ := strings.Cut(succeed(t, line...).Stdout, "\nLimits for infinite N")
	return limits
}

func TestLimitsStandBesideTheoryOrSayWhyNot(t *testing.T) {
	limits := limitsOf(t, "--n 64,128,256 --ebn0 0,5 --realizations 32")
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
	limits := limitsOf(t, "--n 8,16,32 --ebn0 1 --beta 0.5,0.987654 --sigma-ratio 1,1.23456 --realizations 2")
	if !strings.Contains(limits, "\nbeta=0.987654\nsigma_ratio ") {
		t.Errorf("the load has no heading:\n%s", limits)
	}
	for line := range strings.SplitSeq(limits, "\n") {
		if utf8.RuneCountInString(line) > terminalWidth {
			t.Errorf("this line is too long: %s", line)
		}
	}
}
