package sim

import (
	"archive/zip"
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
)

func TestArraysHoldTheSamples(t *testing.T) {
	dir := t.TempDir()
	result := mustRun(t, smallStudy(), Options{Dir: dir})

	content, err := os.ReadFile(filepath.Join(dir, sampleArrayFile))
	must(t, err)
	start, columns := 10+int(le.Uint16(content[8:])), sampleColumns()
	if header := string(content[:start]); start%64 != 0 || !strings.Contains(header, "'shape': (42,)") || len(content)-start != 42*8*len(columns) {
		t.Fatalf("%d bytes after the header %q", len(content)-start, header)
	}
	word := func(row int, column string) uint64 {
		return le.Uint64(content[start+8*(row*len(columns)+slices.Index(columns, column)):])
	}

	archive, err := zip.OpenReader(filepath.Join(dir, overlapCountsFile))
	must(t, err)
	defer archive.Close()
	member, err := archive.Open("counts.npy")
	must(t, err)
	var unpacked bytes.Buffer
	_, err = unpacked.ReadFrom(member)
	must(t, err)
	var counts []uint32
	must(t, npy.Read(&unpacked, &counts))

	row := 0
	for sample, err := range result.Samples() {
		must(t, err)
		if int(word(row, "realization")) != sample.Realization || int(word(row, "n")) != result.Rows[sample.Point].N ||
			math.Float64frombits(word(row, "q")) != sample.Values[SelfOverlap] || !math.IsNaN(math.Float64frombits(word(row, "swap_rate"))) {
			t.Errorf("row %d is not %+v", row, sample)
		}
		// All 60 sweeps are recorded, for 6 pairs of replicas, so the mean of P(Q) is that of the counts within a bin.
		total, fromCounts, fromBins := 0.0, 0.0, 0.0
		for bin, count := range counts[(2*row+1)*256:][:256] {
			total, fromCounts = total+float64(count), fromCounts+float64(count)*((float64(bin)+0.5)/128-1)
		}
		for _, b := range sample.ImageOverlaps {
			fromBins += b.Overlap * b.Density * b.Width
		}
		if total != 360 || math.Abs(fromCounts/total-fromBins) > 1.0/128 {
			t.Errorf("row %d: %v counts with mean %v; want 360 with mean %v", row, total, fromCounts/total, fromBins)
		}
		row++
	}
}
