// Package table writes rows of results as aligned text, CSV or JSON.
package table

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
)

// Format is a way to write a table.
type Format string

// The formats, named as on the command line.
const (
	Text Format = "table" // aligned and rounded, for reading
	CSV  Format = "csv"   // full precision; booleans are 0 and 1
	JSON Format = "json"  // full precision; an array with an object for each row
)

// Table is rows of cells under named columns. A cell is nil, a bool, an integer, a float64, a
// string or a fmt.Stringer. Nil, NaN and infinities are missing values: an empty cell in CSV,
// null in JSON, and a dash in text.
type Table struct {
	Columns []string
	Rows    [][]any
}

// New returns a table without rows.
func New(columns ...string) *Table { return &Table{Columns: columns} }

// Add appends a row.
func (t *Table) Add(cells ...any) { t.Rows = append(t.Rows, cells) }

// Select returns a table of those of the named columns that t has, in the order given.
func (t *Table) Select(columns ...string) *Table {
	selected := &Table{Rows: make([][]any, len(t.Rows))}
	for _, name := range columns {
		if j := slices.Index(t.Columns, name); j >= 0 {
			selected.Columns = append(selected.Columns, name)
			for i, row := range t.Rows {
				selected.Rows[i] = append(selected.Rows[i], row[j])
			}
		}
	}
	return selected
}

// Cell returns the cell of a row in the named column, or nil if there is no such column.
func (t *Table) Cell(row int, column string) any {
	if j := slices.Index(t.Columns, column); j >= 0 {
		return t.Rows[row][j]
	}
	return nil
}

func (t *Table) check() error {
	for i, row := range t.Rows {
		if len(row) != len(t.Columns) {
			return fmt.Errorf("table: row %d has %d cells for %d columns", i, len(row), len(t.Columns))
		}
	}
	return nil
}

// Write writes the whole table.
func (t *Table) Write(w io.Writer, format Format) error {
	if err := t.check(); err != nil {
		return err
	}
	switch format {
	case Text:
		return t.text().write(w, nil)
	case JSON:
		return t.writeJSON(w)
	case CSV:
		rows := NewCSVWriter(w, t.Columns...)
		for _, row := range t.Rows {
			if err := rows.Add(row...); err != nil {
				return err
			}
		}
		return rows.Flush()
	}
	return fmt.Errorf("table: unknown format %q", format)
}

func (t *Table) writeJSON(w io.Writer) error {
	out := bufio.NewWriter(w)
	out.WriteString("[")
	for i, row := range t.Rows {
		if i > 0 {
			out.WriteString(",")
		}
		out.WriteString("\n  {")
		for j, cell := range row {
			if j > 0 {
				out.WriteString(", ")
			}
			name, _ := json.Marshal(t.Columns[j])
			value, err := json.Marshal(plain(cell))
			if err != nil {
				return err
			}
			fmt.Fprintf(out, "%s: %s", name, value)
		}
		out.WriteString("}")
	}
	out.WriteString("\n]\n")
	return out.Flush()
}
