package table

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// writeText aligns columns that hold text to the left, and the others to the right.
func (t *Table) writeText(w io.Writer) error {
	lines := [][]string{t.Columns}
	left := make([]bool, len(t.Columns))
	for _, row := range t.Rows {
		line := make([]string, len(row))
		for j, cell := range row {
			cell = plain(cell)
			if _, ok := cell.(string); ok {
				left[j] = true
			}
			line[j] = readable(cell)
		}
		lines = append(lines, line)
	}
	widths := make([]int, len(t.Columns))
	for _, line := range lines {
		for j, text := range line {
			widths[j] = max(widths[j], utf8.RuneCountInString(text))
		}
	}
	out := bufio.NewWriter(w)
	for _, line := range lines {
		padded := make([]string, len(line))
		for j, text := range line {
			gap := strings.Repeat(" ", widths[j]-utf8.RuneCountInString(text))
			if padded[j] = gap + text; left[j] {
				padded[j] = text + gap
			}
		}
		out.WriteString(strings.TrimRight(strings.Join(padded, "  "), " ") + "\n")
	}
	return out.Flush()
}

func readable(cell any) string {
	switch v := cell.(type) {
	case nil:
		return "-"
	case bool:
		if v {
			return "yes"
		}
		return "no"
	case float64:
		return strconv.FormatFloat(v, 'g', 6, 64)
	case string:
		if strings.ContainsFunc(v, unicode.IsControl) {
			return strconv.Quote(v) // keeps a row on one line, and escape codes from the terminal
		}
	}
	return exact(cell)
}

// Width returns the characters in the longest line of the table as text.
func (t *Table) Width() (width int) {
	var text strings.Builder
	_ = t.Write(&text, Text) // a Builder cannot fail
	for line := range strings.Lines(text.String()) {
		width = max(width, utf8.RuneCountInString(line)-1)
	}
	return width
}
