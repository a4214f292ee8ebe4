package slurm

import (
	"os"
	"strings"
	"testing"
)

func TestParseMinutes(t *testing.T) {
	for text, want := range map[string]int{
		"90": 90, "10:30": 11, "01:30:00": 90, "2-3": 3060, "1-2:30": 1590, "1-00:00:01": 1441, "1h30m": 90, "10s": 1,
		"0": 0, "-5m": 0, "1:2:3:4": 0, "soon": 0, "9999999:00:00": 0, "1.5": 0,
	} {
		if got, err := ParseMinutes(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("ParseMinutes(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestCheckOption(t *testing.T) {
	for text, ok := range map[string]bool{
		"--account=physics": true, "--exclusive": true, "-Aphysics": true, "--comment=it's mine": true, "--cluster-constraint=x": true,
		"account=physics": false, "-A physics": false, "--qos=a --mem=1G": false, "--array=1-3": false, "-Jname": false, "--": false,
	} {
		if err := CheckOption(text); (err == nil) != ok {
			t.Errorf("CheckOption(%q) = %v", text, err)
		}
	}
}

func TestRanges(t *testing.T) {
	if got := Ranges([]int{0, 1, 2, 4, 6, 7}); got != "0-2,4,6-7" {
		t.Errorf("got %s", got)
	}
}

func TestRecordOfFormat1Opens(t *testing.T) {
	want := Record{Format: 1, StudyID: "000102030405060708090a0b0c0d0e0f", Realizations: 200, Shards: 8}
	if got, err := (Submission{Dir: "testdata/format1"}).ReadRecord(); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestUnusableRecordIsRefused(t *testing.T) {
	s := Submission{Dir: t.TempDir()}
	if err := os.Mkdir(s.LogDir(), 0o777); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{`{"format": 2, "shards": "new"}`: "newer", `{"format": 1, "sha`: "damaged", `{}`: "damaged"} {
		if err := os.WriteFile(s.recordPath(), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := s.ReadRecord(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", text, err, want)
		}
	}
}
