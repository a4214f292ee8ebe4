package main

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

// mayChange names the columns that any release may change: verdicts, which are judged afresh, and
// sentences for people.
var mayChange = []string{"verdict", "advice", "statement", "evidence"}

// corrected names the further columns that a release could get wrong. The autocorrelation time of
// 67b09c5 followed the spacing of the records.
var corrected = map[string][]string{"67b09c5": {"tau", "tau_err", "ess", "ess_err"}}

// inexactCommands print values whose last bits differ between processors.
var inexactCommands = []string{"theory", "phase", "attack"}

// release is the folder of a release in testdata/released, where record.sh describes its files.
type release struct{ name, dir string }

// releases returns the releases, oldest first.
func releases(t *testing.T) (all []release) {
	root := must(filepath.Abs("testdata/released"))(t)
	for _, name := range strings.Fields(string(dataFileBytes(t, filepath.Join(root, "releases.txt")))) {
		all = append(all, release{name, filepath.Join(root, name)})
	}
	return all
}

func (r release) has(name string) bool {
	_, err := os.Stat(filepath.Join(r.dir, name))
	return err == nil
}

func (r release) read(t *testing.T, name string) []byte {
	t.Helper()
	return dataFileBytes(t, filepath.Join(r.dir, name))
}

// lines returns the words of each line of a file, without blank lines and comments.
func (r release) lines(t *testing.T, name string) (lines [][]string) {
	t.Helper()
	for line := range strings.Lines(string(r.read(t, name))) {
		if words := strings.Fields(line); len(words) > 0 && words[0] != "#" {
			lines = append(lines, words)
		}
	}
	return lines
}

// TestReleasedCommandLines holds this program to what each released one printed and wrote. New
// columns may follow the old ones, which keep their places and their values.
func TestReleasedCommandLines(t *testing.T) {
	all, dir := releases(t), t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/released/inputs")))(t)
	t.Chdir(dir)
	for i, origin := range all {
		for _, words := range origin.lines(t, "commands.txt") {
			name, format := words[0], strings.TrimPrefix(filepath.Ext(words[0]), ".")
			got := succeed(t, append(words[1:], "--format", format)...).Stdout
			want := origin.read(t, name)
			for _, r := range all[i:] {
				// A release has no recording where it printed the same as the one before it.
				if r.has(name) {
					want = r.read(t, name)
				}
				r.keepsTable(t, name, string(want), got, slices.Contains(inexactCommands, words[1]))
			}
		}
		if origin.has("files.txt") {
			origin.keepsFiles(t)
		}
	}
}

// TestReleasedFlagsAreAccepted also reaches the flags that have no output to record, such as
// those of bench and submit.
func TestReleasedFlagsAreAccepted(t *testing.T) {
	flags := map[string]cli.Flag{}
	for _, command := range newApp(io.Discard, io.Discard).Commands {
		for _, flag := range command.Flags {
			for _, name := range flag.Names() {
				flags[command.Name+" --"+name] = flag
			}
		}
	}
	for _, r := range releases(t) {
		for _, words := range r.lines(t, "flags.txt") {
			name := words[0] + " " + words[1]
			flag, known := flags[name]
			if !known {
				t.Errorf("%s had %s, which is gone", r.name, name)
				continue
			}
			for _, value := range words[2:] {
				if _, err := checkValue(flag, value); err != nil {
					t.Errorf("%s took %s %s: %v", r.name, name, value, err)
				}
			}
		}
	}
}

// keepsFiles compares the files in the current folder with those that the release wrote.
func (r release) keepsFiles(t *testing.T) {
	t.Helper()
	recorded := os.DirFS(filepath.Join(r.dir, "files"))
	for _, pattern := range r.lines(t, "files.txt") {
		names := must(fs.Glob(recorded, pattern[0]))(t)
		if len(names) == 0 {
			t.Errorf("%s has no recording of %s; run record.sh", r.name, pattern[0])
		}
		for _, name := range names {
			want, got := must(fs.ReadFile(recorded, name))(t), dataFileBytes(t, name)
			switch filepath.Ext(name) {
			case ".csv":
				r.keepsTable(t, name, string(want), string(got), false)
			case ".npz":
				r.keepsArrays(t, name, want, got)
			default:
				if !bytes.Equal(got, want) {
					t.Errorf("%s: %s has other bytes now", r.name, name)
				}
			}
		}
	}
}

// keepsArrays compares the members of two .npz files, since their compression may change with Go.
func (r release) keepsArrays(t *testing.T, name string, want, got []byte) {
	t.Helper()
	open := func(data []byte) *zip.Reader { return must(zip.NewReader(bytes.NewReader(data), int64(len(data))))(t) }
	recorded, written := open(want), open(got)
	for _, member := range recorded.File {
		array, err := fs.ReadFile(written, member.Name)
		if err != nil || !bytes.Equal(array, must(fs.ReadFile(recorded, member.Name))(t)) {
			t.Errorf("%s: %s in %s is gone or has other bytes now", r.name, member.Name, name)
		}
	}
}

// keepsTable compares CSV or JSON, as the name's extension says, and reports the first few changes.
func (r release) keepsTable(t *testing.T, name, want, got string, inexact bool) {
	t.Helper()
	format := strings.TrimPrefix(filepath.Ext(name), ".")
	if format == "csv" && !strings.HasPrefix(firstLine(got)+",", firstLine(want)+",") {
		t.Errorf("%s: the columns of %s were\n%s\nand are\n%s", r.name, name, firstLine(want), firstLine(got))
		return
	}
	comparison := releaseComparison{free: slices.Concat(mayChange, corrected[r.name]), inexact: inexact}
	comparison.compare(name, "", parseOutput(t, format, want), parseOutput(t, format, got))
	for _, change := range comparison.changes[:min(len(comparison.changes), 5)] {
		t.Errorf("%s: %s", r.name, change)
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
	free    []string // the columns that may have any value
	inexact bool     // the values come from one of inexactCommands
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
	if want == got || slices.Contains(c.free, column) {
		return true
	}
	// These are solved in floating point, to about this relative precision.
	const precision = 1e-7
	solved := c.inexact || column == "at_index" || strings.HasSuffix(column, "_rs")
	a, wantErr := strconv.ParseFloat(want, 64)
	b, gotErr := strconv.ParseFloat(got, 64)
	return solved && wantErr == nil && gotErr == nil && math.Abs(a-b) <= precision*math.Abs(a)+1e-14
}
