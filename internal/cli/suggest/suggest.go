// Package suggest finds the word that a misspelt one was meant to be.
package suggest

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known word that is the fewest edits from typed, ignoring case, and whether
// it is near enough to be the likely intent. It returns "" if no word is known.
func Nearest(typed string, known []string) (word string, likely bool) {
	typed = strings.ToLower(typed[:min(len(typed), 64)])
	best := 0
	for _, candidate := range known {
		edits := levenshtein.ComputeDistance(typed, candidate)
		if len(typed) >= 3 && strings.HasPrefix(candidate, typed) {
			edits = min(edits, 1) // an abbreviation
		}
		if word == "" || edits < best {
			word, best = candidate, edits
		}
	}
	return word, word != "" && best <= max(1, min(len(typed), len(word))/2)
}
