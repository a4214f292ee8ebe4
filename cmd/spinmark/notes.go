package main

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/shell"
	"github.com/spinmark/spinmark/internal/files/table"
)

const (
	terminalWidth = table.LineWidth
	commandIndent = "    " // marks a line of a message as a command to copy
)

// notef writes a message to stderr.
func notef(c *cli.Context, format string, args ...any) {
	fmt.Fprintln(c.App.ErrWriter, formatNote(c, fmt.Sprintf(format, args...)))
}

// formatNote wraps a message that goes with a table. Beside CSV or JSON it stays as it is, for logs and programs.
func formatNote(c *cli.Context, message string) string {
	if readFormat(c) != table.Text {
		return message
	}
	return wrapMessage(message)
}

// wrapMessage fits each line of a message to a terminal. A line that is too wide and ends like
// "to continue: spinmark resume DIR" gives its command a line of its own.
func wrapMessage(message string) string {
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		lead, arguments, hasCommand := strings.Cut(line, ": spinmark resume ")
		switch command, isCommand := strings.CutPrefix(line, commandIndent); {
		case isCommand:
			lines[i] = wrapCommand(commandIndent, command)
		case hasCommand && wrapLine(line) != line:
			lines[i] = wrapLine(lead+":") + "\n" + wrapCommand(commandIndent, "spinmark resume "+arguments)
		default:
			lines[i] = wrapLine(line)
		}
	}
	return strings.Join(lines, "\n")
}

// wrapLine breaks a line of prose at the width of a terminal, and indents what follows.
func wrapLine(line string) string { return wrapProse("", line, "  ") }

// noBreak stands for a space while a text is wrapped.
const noBreak = "\x00"

var keepTogether = strings.NewReplacer(
	" ± ", noBreak+"±"+noBreak,
	" = ", noBreak+"="+noBreak,
	" log₁₀ β", noBreak+"log₁₀"+noBreak+"β",
	"(default: ", "(default:"+noBreak,
)

// wrapProse is table.Wrap, but for the spaces at which a break would hinder reading.
func wrapProse(head, text, indent string) string {
	return strings.ReplaceAll(table.Wrap(head, keepTogether.Replace(text), indent), noBreak, " ")
}

// wrapCommand fits a command to a terminal so that it can still be pasted.
func wrapCommand(indent, command string) string {
	if runtime.GOOS == "windows" { // its shells do not continue a line after a backslash
		return indent + command
	}
	return shell.Wrap(indent, command, terminalWidth)
}
