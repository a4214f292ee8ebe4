package main

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func theoryRows(t *testing.T, line string) []map[string]string {
	t.Helper()
	return csvRows(t, succeed(t, strings.Fields(line+" --format csv")...).Stdout)
}

func cellWithin(row map[string]string, column string, want, tolerance float64) bool {
	got, err := strconv.ParseFloat(row[column], 64)
	return err == nil && math.Abs(got-want) <= tolerance
}

func TestTheoryPrintsTheReferenceColumns(t *testing.T) {
	for file, line := range map[string]string{
		"rs.csv":      "theory --beta 1.3 --ebn0 7",
		"one_rsb.csv": "theory --alpha 3 --ebn0 5.2,5.4 --ansatz 1rsb",
	} {
		text, err := os.ReadFile("../../testdata/" + file)
		if err != nil {
			t.Fatal(err)
		}
		rows, reference := theoryRows(t, line), csvRows(t, string(text))
		if len(rows) != 2 || rows[0]["dominant"] != "1" {
			t.Fatalf("%s: %v", line, rows)
		}
		for _, row := range rows {
			if !slices.ContainsFunc(reference, func(want map[string]string) bool {
				for column, cell := range want {
					if value, err := strconv.ParseFloat(cell, 64); err != nil || !cellWithin(row, column, value, 1e-5) {
						return false
					}
				}
				return true
			}) {
				t.Errorf("%s: %v is not in %s", line, row, file)
			}
		}
	}
}

func TestPhaseFindsTheWindowBetweenGridPoints(t *testing.T) {
	const line = "phase --alpha 3 --ebn0 0:10:2"
	rows := theoryRows(t, line)
	if len(rows) != 2 || rows[0]["kind"] != "at-lower" || !cellWithin(rows[0], "ebn0", 4.9388, 5e-5) ||
		rows[1]["kind"] != "at-upper" || !cellWithin(rows[1], "ebn0", 5.4538, 5e-5) {
		t.Errorf("boundaries: %v", rows)
	}
	if regions := theoryRows(t, line+" --table regions"); len(regions) != 3 || regions[1]["phase"] != "rsb" {
		t.Errorf("regions: %v", regions)
	}
	var flags string
	for _, row := range theoryRows(t, line+" --table grid") {
		flags += row["phase"][:1] + row["rsb_in_cell"] + " "
	}
	if want := "u0 u0 u1 u1 u0 u0 "; flags != want {
		t.Errorf("grid: %q, want %q", flags, want)
	}
}

func TestTheoryAndPhaseDraw(t *testing.T) {
	for line, files := range map[string]map[string]string{
		"theory --alpha 3 --ebn0 4:6:1": {
			"theory.csv": "at_index", "theory.html": "AT-unstable", "figures/theory-curves.pdf": "%PDF", "figures/theory-eigenvalues.svg": "<svg",
		},
		"phase --sigma-ratio 0.8,0.9,1 --ebn0 3:7:1": {
			"boundaries.csv": "at-lower", "regions.csv": "rsb", "grid.csv": "unique", "phase.html": "AT line", "figures/phase-diagram.png": "PNG",
		},
	} {
		dir := t.TempDir()
		succeed(t, append(strings.Fields(line), "--out", dir)...)
		for name, want := range files {
			if text, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !strings.Contains(string(text), want) {
				t.Errorf("%s: %s lacks %q (%v)", line, name, want, err)
			}
		}
	}
}

func TestTheoryAndPhaseRefuse(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, command := range []string{"theory", "phase"} {
		for _, bad := range [][]string{
			{"--alpha", "-1"}, {"--beta", "0"}, {"--ebn0", "0,99"}, {"--alpha0", "2000"}, {"--sigma-ratio", "1,0"},
			{"--sigma-ratio", "1:2:0.0001"}, {"--threads", "-1"}, {"--out", file}, {"--ebn0", "5", "--out", t.TempDir()},
			{"--out", t.TempDir(), "--alpha", "1:3:0.1", "--beta", "1:3:0.1"},
		} {
			refuse(t, bad[0], append([]string{command}, bad...)...)
		}
	}
	refuse(t, "--all", "theory", "--all", "--ansatz", "1rsb")
}

func BenchmarkPhaseDiagram(b *testing.B) {
	args := append(strings.Fields("phase --ebn0 0:9.95:0.05 --alpha 1:5.975:0.025 --out"), b.TempDir())
	for b.Loop() {
		if code := run(b.Context(), args, io.Discard, io.Discard); code != exitOK {
			b.Fatalf("exit %d", code)
		}
	}
}

func TestDiscontinuousOnsetIsAskedFor(t *testing.T) {
	onset := theoryRows(t, "phase --beta 1.3 --alpha 3 --ebn0 6.3,6.5 --discontinuous")
	i := slices.IndexFunc(onset, func(row map[string]string) bool { return row["kind"] == "onset-lower" })
	if i < 0 {
		t.Fatalf("boundaries: %v", onset)
	}
	const point = "theory --beta 1.3 --alpha 3 --ebn0 6.82 --ansatz 1rsb"
	if plain, sought := theoryRows(t, point)[0], theoryRows(t, point+" --discontinuous")[0]; plain["q0"] != plain["q1"] || sought["q0"] == sought["q1"] {
		t.Errorf("without the flag %v, and with it %v", plain, sought)
	}
	refuse(t, "--ansatz 1rsb", "theory", "--discontinuous")
}
