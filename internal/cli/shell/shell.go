// Package shell writes words so that a POSIX shell reads them back unchanged.
package shell

import (
	"regexp"
	"strings"
)

var (
	plain      = regexp.MustCompile(`^[\w@%+:,./-][\w@%+=:,./-]*$`)
	assignment = regexp.MustCompile(`^\w+\+?=`) // if it is the first word
)

// Join returns words as a command line, quoting those that need it.
func Join(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plain.MatchString(word) || i == 0 && assignment.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
