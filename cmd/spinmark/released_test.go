package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// reworded names the columns that hold sentences for people, which any release may change.
var reworded = []string{"advice", "statement", "evidence"}

// corrected names the diagnostics of the release that could be wrong: its verdicts, and the
// autocorrelation time that followed the spacing of the records.
var corrected = []string{"verdict", "tau", "tau_err", "ess", "ess_err"}

// TestReleasedCommandLines holds this program to what the released one printed. New columns may
// follow the old ones, which keep their places and their values.
func TestReleasedCommandLines(t *testing.T) {
	recorded, err := filepath.Abs("testdata/released")
	if err != nil {
		t.Fatal(err)
	}
	read := func(name string) string { return string(dataFileBytes(t, filepath.Join(recorded, name))) }
	t.Chdir(t.TempDir())
	if err := os.WriteFile("picture.png", []byte(read("picture.png")), 0o666); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(read("commands.txt")) {
		words := strings.Fields(line)
		if len(words) == 0 || words[0] == "#" {
			continue
		}
		name, format := words[0], strings.TrimPrefix(filepath.Ext(words[0]), ".")
		want, got := read(name), succeed(t, append(words[1:], "--format", format)...).Stdout
		if format == "csv" && !strings.HasPrefix(firstLine(got)+",", firstLine(want)+",") {
			t.Errorf("%s: the columns were\n%s\nand are\n%s", name, firstLine(want), firstLine(got))
			continue
		}
		comparison := releaseComparison{theory: words[1] == "theory" || words[1] == "phase"}
		comparison.compare(name, "", parseOutput(t, format, want), parseOutput(t, format, got))
		for _, change := range comparison.changes[:min(len(comparison.changes), 5)] {
			t.Error(change)
		}
	}
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

// parseOutput reads CSV or JSON as nested []any and map[string]any.
func parseOutput(t *testing.T, format, text string) any {
	t.Helper()
	if format == "csv" {
		encoded, err := json.Marshal(csvRows(t, text))
		if err != nil {
			t.Fatal(err)
		}
		text = string(encoded)
	}
	var value any
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

// releaseComparison collects the released values that are gone or different.
type releaseComparison struct {
	theory  bool // its values use the math library, whose last bits differ between processors
	changes []string
}

func (c *releaseComparison) compare(place, column string, want, got any) {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			if field, present := fields[name]; present {
				c.compare(place+"."+name, name, value, field)
			} else {
				c.changes = append(c.changes, place+" has lost "+name)
			}
		}
	case []any:
		items, _ := got.([]any)
		if len(items) != len(want) {
			c.changes = append(c.changes, fmt.Sprintf("%s had %d entries and has %d", place, len(want), len(items)))
			return
		}
		for i := range want {
			c.compare(fmt.Sprintf("%s[%d]", place, i), column, want[i], items[i])
		}
	default:
		if !c.keeps(column, fmt.Sprint(want), fmt.Sprint(got)) {
			c.changes = append(c.changes, fmt.Sprintf("%s was %v and is %v", place, want, got))
		}
	}
}

func (c *releaseComparison) keeps(column, want, got string) bool {
	if want == got || slices.Contains(reworded, column) || slices.Contains(corrected, column) {
		return true
	}
	// These are solved in floating point, to about this relative precision.
	const precision = 1e-7
	solved := c.theory || column == "at_index" || strings.HasSuffix(column, "_rs")
	a, wantErr := strconv.ParseFloat(want, 64)
	b, gotErr := strconv.ParseFloat(got, 64)
	return solved && wantErr == nil && gotErr == nil && math.Abs(a-b) <= precision*math.Abs(a)+1e-14
}
