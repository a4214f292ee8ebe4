package table

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

const gutter = "  " // between two columns

// textColumn is a column as it is written for reading.
type textColumn struct {
	cells []string // the heading comes first
	width int
	left  bool // it holds text, which is aligned to the left
}

// textTable is a table as it is written for reading.
type textTable []textColumn

func (t *Table) text() textTable {
	columns := make(textTable, len(t.Columns))
	for j, name := range t.Columns {
		c := textColumn{cells: []string{name}, width: length(name)}
		for _, row := range t.Rows {
			cell := plain(row[j])
			if _, isText := cell.(string); isText {
				c.left = true
			}
			text := readable(cell)
			c.cells = append(c.cells, text)
			c.width = max(c.width, length(text))
		}
		columns[j] = c
	}
	return columns
}

func (t textTable) width() int {
	width := len(gutter) * max(len(t)-1, 0)
	for _, c := range t {
		width += c.width
	}
	return width
}

// write aligns the columns. Only the first and the last may be narrower than their cells. Such a cell
// gets a line of its own in the first column, and is wrapped in the last. There may be a remark for each row.
func (t textTable) write(w io.Writer, remarks []string) error {
	if len(t) == 0 {
		return nil
	}
	out := bufio.NewWriter(w)
	underLast := strings.Repeat(" ", t.width()-t[len(t)-1].width) + gutter
	for i := range t[0].cells {
		line := ""
		for j, c := range t {
			text := c.cells[i]
			switch spare := c.width - length(text); {
			case spare < 0 && j == 0:
				out.WriteString(text + "\n")
				line = strings.Repeat(" ", c.width)
			case spare < 0:
				line = Wrap(line, text, strings.Repeat(" ", length(line)))
			case c.left:
				line += text + strings.Repeat(" ", spare)
			default:
				line += strings.Repeat(" ", spare) + text
			}
			line += gutter
		}
		out.WriteString(strings.TrimRight(line, " ") + "\n")
		if row := i - 1; row >= 0 && remarks != nil && remarks[row] != "" {
			out.WriteString(Wrap(underLast, remarks[row], underLast) + "\n")
		}
	}
	return out.Flush()
}

// only returns the named columns, in the order of the table.
func (t textTable) only(names ...[]string) textTable {
	wanted := slices.Concat(names...)
	return slices.DeleteFunc(slices.Clone(t), func(c textColumn) bool { return !slices.Contains(wanted, c.cells[0]) })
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

// Width returns the characters that a line of the table takes as text.
func (t *Table) Width() int { return t.text().width() }
