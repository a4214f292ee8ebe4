package shell

import (
	"strings"
	"unicode/utf8"
)

// Wrap writes a command line after indent. Where it is wider than width, it goes on in a new line
// after a backslash, so that it can still be pasted. It is only broken before a --flag.
func Wrap(indent, command string, width int) string {
	const continued = ` \`
	pieces := splitAtFlags(command)
	var done strings.Builder
	line := indent + pieces[0]
	for i := 1; i < len(pieces); i++ {
		longer := line + " " + pieces[i]
		room := width
		if i < len(pieces)-1 {
			room -= len(continued)
		}
		if utf8.RuneCountInString(longer) > room {
			done.WriteString(line + continued + "\n")
			longer = indent + "  " + pieces[i]
		}
		line = longer
	}
	return done.String() + line
}

// splitAtFlags cuts a command line at each space before "--", unless that space is quoted or escaped.
func splitAtFlags(command string) (pieces []string) {
	var quote byte // the one that is open, or 0
	start := 0
	for i := 0; i < len(command); i++ {
		switch c := command[i]; {
		case c == '\\' && quote != '\'':
			i++
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
		case c == '\'' || c == '"':
			quote = c
		case strings.HasPrefix(command[i:], " --"):
			pieces = append(pieces, command[start:i])
			start = i + 1
		}
	}
	return append(pieces, command[start:])
}
