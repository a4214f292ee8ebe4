package table

import (
	"strings"
	"unicode/utf8"
)

// LineWidth is the number of characters that text for a terminal keeps to.
const LineWidth = 80

// Wrap breaks text at its spaces, into lines of LineWidth. The first line starts with head, and the
// others with indent. A word that is too long for any line stays whole.
func Wrap(head, text, indent string) string {
	var out strings.Builder
	out.WriteString(head)
	used := length(head)
	for i, word := range strings.Split(text, " ") {
		switch {
		case i == 0:
		case word != "" && used+1+length(word) > LineWidth:
			out.WriteString("\n" + indent)
			used = length(indent)
		default:
			out.WriteByte(' ')
			used++
		}
		out.WriteString(word)
		used += length(word)
	}
	return out.String()
}

func length(text string) int { return utf8.RuneCountInString(text) }
