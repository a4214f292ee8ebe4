package table

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// Layout says how to show a table within LineWidth. The columns keep the order that they have in
// the table, and a name that the table lacks is passed over.
type Layout struct {
	Keys    []string // name a row, and are repeated if the table has to be split
	Context []string // go into a line above the table if all rows agree on them, and otherwise are keys
	Main    []string // are shown unless they are empty; nil stands for all columns
	Spare   []string // are shown where there is room, which goes to the earlier ones first

	// Elastic is a column of long text that gives way, so that the table need not be split. If it is the
	// first column, a long cell gets a line of its own, as suits a path. If it is the last, it is wrapped.
	Elastic string

	// Under is a column of text that goes, after its name, under the last cell of each row. It must not be in Main.
	Under string
}

// WriteFitted writes the table as text. What is too wide for one table is written as several.
func (t *Table) WriteFitted(w io.Writer, l Layout) error {
	if err := t.check(); err != nil {
		return err
	}
	varying, shared := t.Partition(l.Context...)
	if len(t.Rows) > 0 && len(shared) > 0 {
		if _, err := fmt.Fprintf(w, "%s\n\n", Wrap("", t.Label(0, shared...), gutter)); err != nil {
			return err
		}
	}
	all, keys, shown := t.text(), slices.Concat(l.Keys, varying), slices.Clone(l.Main)
	if shown == nil {
		shown = slices.DeleteFunc(slices.Clone(t.Columns), func(name string) bool { return slices.Contains(shared, name) })
	}
	shown = slices.DeleteFunc(shown, t.IsEmpty)
	for _, name := range l.Spare {
		if all.only(keys, shown, []string{name}).width() <= LineWidth {
			shown = append(shown, name)
		}
	}
	parts := all.only(keys, shown).narrowed(l.Elastic).split(keys)
	for i, part := range parts {
		var remarks []string
		if i == len(parts)-1 {
			remarks = t.remarks(l.Under)
		}
		if _, err := io.WriteString(w, strings.Repeat("\n", min(i, 1))); err != nil {
			return err
		}
		if err := part.write(w, remarks); err != nil {
			return err
		}
	}
	return nil
}

// remarks returns a line like "rests on: theory" for each row, or "" where the column has no text.
func (t *Table) remarks(column string) []string {
	remarks := make([]string, len(t.Rows))
	for i := range t.Rows {
		if text, _ := plain(t.Cell(i, column)).(string); text != "" {
			remarks[i] = strings.ReplaceAll(column, "_", " ") + ": " + readable(text)
		}
	}
	return remarks
}

// narrowed takes the excess width from the named column, if that is the first or the last.
func (t textTable) narrowed(name string) textTable {
	excess := t.width() - LineWidth
	for j, c := range t {
		switch {
		case excess <= 0 || c.cells[0] != name:
		case j == 0:
			t[j].width = longestWithin(c.cells, c.width-excess)
		case j == len(t)-1 && c.width-excess >= LineWidth/4:
			t[j].width -= excess
		}
	}
	return t
}

// longestWithin returns the length of the longest cell that fits a limit. The heading always counts.
func longestWithin(cells []string, limit int) int {
	longest := length(cells[0])
	for _, text := range cells {
		if length(text) <= limit {
			longest = max(longest, length(text))
		}
	}
	return longest
}

// split shares the columns out among tables that fit. Each has all the keys and at least one more column.
func (t textTable) split(keys []string) (parts []textTable) {
	var names []string
	for _, c := range t {
		name := c.cells[0]
		if slices.Contains(keys, name) {
			continue
		}
		if len(names) > 0 && t.only(keys, names, []string{name}).width() > LineWidth {
			parts = append(parts, t.only(keys, names))
			names = nil
		}
		names = append(names, name)
	}
	return append(parts, t.only(keys, names))
}

// Partition tells the named columns that change from row to row from those that all rows agree on.
func (t *Table) Partition(columns ...string) (varying, shared []string) {
	for _, name := range columns {
		j := slices.Index(t.Columns, name)
		switch {
		case j < 0:
		case slices.ContainsFunc(t.Rows, func(row []any) bool { return plain(row[j]) != plain(t.Rows[0][j]) }):
			varying = append(varying, name)
		default:
			shared = append(shared, name)
		}
	}
	return varying, shared
}

// IsEmpty reports whether the table has rows, and none of them has a value in the column.
func (t *Table) IsEmpty(column string) bool {
	varying, _ := t.Partition(column)
	return len(t.Rows) > 0 && varying == nil && plain(t.Cell(0, column)) == nil
}

// Label writes some cells of a row like "beta=1 ebn0=4 informed=yes". It leaves out the missing and the false.
func (t *Table) Label(row int, columns ...string) string {
	var parts []string
	for _, name := range columns {
		switch cell := plain(t.Cell(row, name)); cell.(type) {
		case nil:
		case float64:
			parts = append(parts, name+"="+exact(cell)) // a parameter is written as it was typed
		default:
			if cell != false {
				parts = append(parts, name+"="+readable(cell))
			}
		}
	}
	return strings.Join(parts, " ")
}
