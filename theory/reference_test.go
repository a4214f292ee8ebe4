package theory

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"
)

// readReference returns the rows of a table in testdata, without their empty cells.
func readReference(t *testing.T, name string) (rows []map[string]float64) {
	t.Helper()
	file, err := os.Open("../testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s: %d records, %v", name, len(records), err)
	}
	for _, record := range records[1:] {
		row := map[string]float64{}
		for i, cell := range record {
			if cell == "" {
				continue
			}
			if row[records[0][i]], err = strconv.ParseFloat(cell, 64); err != nil {
				t.Fatal(err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func mustSolve(t testing.TB, p Params) Solutions {
	t.Helper()
	all, err := Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func columns(s Solution) map[string]float64 {
	values := map[string]float64{
		"ebn0": s.EbN0, "beta": s.Load, "alpha0": s.TrueCoupling, "alpha": s.Coupling, "sigma_ratio": s.NoiseRatio,
		"m": s.Overlap, "q": s.SelfOverlap, "r": s.Magnetization, "image_m": s.ImageOverlap, "image_q": s.ImageSelfOverlap,
		"ber_message": s.MessageBER, "ber_image": s.ImageBER, "at_index": s.ATIndex, "free_energy": s.FreeEnergy,
	}
	for i := range 4 {
		values["type1_lambda"+strconv.Itoa(i+1)], values["type3_lambda"+strconv.Itoa(i+1)] = s.TypeI[i], s.TypeIII[i]
	}
	return values
}

func TestSolveMatchesReference(t *testing.T) {
	for _, row := range readReference(t, "rs.csv") {
		p := Params{row["beta"], row["ebn0"], row["alpha0"], row["alpha"], row["sigma_ratio"], row["informed"] == 1}
		delete(row, "informed")
		got := columns(slices.MinFunc(mustSolve(t, p), func(a, b Solution) int {
			return descending(math.Abs(b.Overlap-row["m"])+math.Abs(b.Magnetization-row["r"]),
				math.Abs(a.Overlap-row["m"])+math.Abs(a.Magnetization-row["r"]))
		}))
		for name, want := range row {
			// Relative below 1, so that a BER of 1e-20 is checked too.
			if !(math.Abs(got[name]-want) <= 1e-7*min(1, math.Abs(want))) {
				t.Errorf("%v: %s = %.12g, want %.12g", p, name, got[name], want)
			}
		}
	}
}
