package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func fitted(t rapid.TB, table *Table, l Layout) string {
	var out strings.Builder
	if err := table.WriteFitted(&out, l); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestLayoutLiftsWhatRowsShareAndAddsWhatFits(t *testing.T) {
	table := New("x", "beta", "alpha", "informed", "wide", "narrow", "m", "empty", "other")
	table.Add(1, 0.123456789, 2, false, strings.Repeat("w", 70), 7, 0.5, nil, 0)
	table.Add(1, 0.123456789, 3, false, "", 8, 0.25, nil, 0)
	l := Layout{
		Keys:    []string{"x"},
		Context: []string{"beta", "alpha", "informed"},
		Main:    []string{"m", "empty", "absent"},
		Spare:   []string{"wide", "narrow"},
	}
	want := "beta=0.123456789\n\nx  alpha  narrow     m\n1      2       7   0.5\n1      3       8  0.25\n"
	if got := fitted(t, table, l); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestElasticColumnsGiveWay(t *testing.T) {
	path := strings.Repeat("long path/", 7) + "end"
	paths := &Table{Columns: []string{"folder", "state"}, Rows: [][]any{{path, "running"}, {"a", "stopped"}}}
	want := "folder  state\n" + path + "\n        running\na       stopped\n"
	if got := fitted(t, paths, Layout{Elastic: "folder"}); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	claims := &Table{Columns: []string{"verdict", "text"}, Rows: [][]any{{"ok", strings.Repeat("word ", 15) + "end"}}}
	want = "verdict  text\nok      " + strings.Repeat(" word", 14) + "\n         word end\n"
	if got := fitted(t, claims, Layout{Elastic: "text"}); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestARemarkGoesUnderItsRow(t *testing.T) {
	table := &Table{Columns: []string{"n", "claim", "rests_on"}, Rows: [][]any{{1, "a", ""}, {2, "b", "theory"}}}
	want := "n  claim\n1  a\n2  b\n     rests on: theory\n"
	if got := fitted(t, table, Layout{Main: []string{"n", "claim"}, Under: "rests_on"}); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestASplitTableFitsAndLosesNoCell(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cells := rapid.SliceOfN(rapid.StringMatching(`[a-zβ±]{1,35}`), 2, 12).Draw(t, "cells")
		table := &Table{Rows: [][]any{nil}}
		for j, cell := range cells {
			table.Columns = append(table.Columns, fmt.Sprint("c", j))
			table.Rows[0] = append(table.Rows[0], cell)
		}
		shown := cells[:1:1]
		for part := range strings.SplitSeq(fitted(t, table, Layout{Keys: []string{"c0"}}), "\n\n") {
			lines := strings.Split(part, "\n")
			row := strings.Fields(lines[1])
			if max(length(lines[0]), length(lines[1])) > LineWidth || row[0] != cells[0] {
				t.Fatalf("too wide, or without its key:\n%s", part)
			}
			shown = append(shown, row[1:]...)
		}
		if !slices.Equal(shown, cells) {
			t.Fatalf("shown %q", shown)
		}
	})
}

func TestWrapKeepsEveryWordAndFillsItsLines(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.StringMatching(`[a-zσ₀]{1,30}`), 1, 40).Draw(t, "words")
		text := Wrap("> ", strings.Join(words, " "), "  ")
		if !slices.Equal(strings.Fields(text)[1:], words) {
			t.Fatal(text)
		}
		lines := strings.Split(text, "\n")
		for i, line := range lines {
			if length(line) > LineWidth || i > 0 && length(lines[i-1]+" "+strings.Fields(line)[0]) <= LineWidth {
				t.Fatalf("line %d is too wide, or was begun too early:\n%s", i, text)
			}
		}
	})
}
