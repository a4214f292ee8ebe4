package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"strings"
)

// CSVWriter writes a table row by row, for tables too long to hold.
type CSVWriter struct {
	out    *csv.Writer
	fields []string
}

// NewCSVWriter starts a table with its header.
func NewCSVWriter(w io.Writer, columns ...string) *CSVWriter {
	c := &CSVWriter{out: csv.NewWriter(w), fields: make([]string, len(columns))}
	for j, name := range columns {
		c.fields[j] = inert(name)
	}
	_ = c.out.Write(c.fields) // a failure stays in the buffer, and Flush reports it
	return c
}

// Add writes a row.
func (c *CSVWriter) Add(cells ...any) error {
	if len(cells) != len(c.fields) {
		return fmt.Errorf("table: a row has %d cells for %d columns", len(cells), len(c.fields))
	}
	for j, cell := range cells {
		cell = plain(cell)
		if text, ok := cell.(string); ok {
			cell = inert(text)
		}
		c.fields[j] = exact(cell)
	}
	return c.out.Write(c.fields)
}

// Flush ends the table.
func (c *CSVWriter) Flush() error {
	c.out.Flush()
	return c.out.Error()
}

// inert puts an apostrophe before text that a spreadsheet would evaluate as a formula.
func inert(text string) string {
	if start := strings.TrimLeft(text, " "); start != "" && strings.ContainsRune("=+-@\t\r\n", rune(start[0])) {
		return "'" + text
	}
	return text
}
