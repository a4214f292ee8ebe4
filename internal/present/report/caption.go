package report

import (
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/present/figure"
)

// The entries of a legend that a caption explains.
const (
	rsLabel       = "RS theory"
	largeLabel    = "lines: theory for large $N$" // where some of it is not RS
	rivalLabel    = "other RS branch"
	brokenLabel   = "1RSB theory"
	unstableLabel = "AT-unstable"
	flaggedLabel  = "hollow: failed a check"
)

// explanations are in the order of their sentences. A label may go on to name the series that it belongs to.
var explanations = []struct{ label, sentence string }{
	{rsLabel, "RS is the replica-symmetric theory, for infinitely large N."},
	{largeLabel, "Each line is the theory of its decoder, for infinitely large N."},
	{rivalLabel, "Dotted lines are other solutions of the RS equations."},
	{unstableLabel, "In the shaded range RS fails the test of de Almeida and Thouless (AT), so it is not exact there."},
	{brokenLabel, "1RSB is the theory with one step of replica symmetry breaking."},
	{figure.BoundLabel, "Where no error was seen, the rate is under the hollow triangle with 95% confidence."},
}

// What the length of an error bar is.
const (
	standardError     = "one standard error of the mean"
	standardDeviation = "one standard deviation between realizations"
)

// explain defines the error bars, lines and symbols that a figure has.
func explain(f figure.Figure, bar string) string {
	contents := f.Contents()
	var sentences []string
	if contents.Bars {
		sentences = append(sentences,
			"Points are means over realizations (independent random instances).",
			"Bars reach "+bar+" to each side, and short ones are hidden by their markers.")
	}
	if contents.Arrows {
		sentences = append(sentences, "An arrow ends a bar that reaches almost to zero.")
	}
	for _, e := range explanations {
		for label := range contents.Labels {
			if strings.HasPrefix(label, e.label) {
				sentences = append(sentences, e.sentence)
				break
			}
		}
	}
	return paragraph(sentences...)
}

// paragraph joins the sentences that are not empty, and says each only once.
func paragraph(sentences ...string) string {
	var kept []string
	for _, s := range sentences {
		if s != "" && !slices.Contains(kept, s) {
			kept = append(kept, s)
		}
	}
	return strings.Join(kept, " ")
}

// when returns the text if it applies.
func when(applies bool, text string) string {
	if !applies {
		return ""
	}
	return text
}
