package studyfile

import (
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

const sample = `# Étude
n = [
  1_024, # small
  4096,
]
ebn0 = "4:6:0.2"
burn_in = 100
seed = 18446744073709551615
informed = true
out = 'runs\new'

[slurm]
time = 01:30:00
`

func TestEveryWayOfSaving(t *testing.T) {
	want := []Entry{
		{"n", []string{"1024", "4096"}, true, 2},
		{"ebn0", []string{"4:6:0.2"}, false, 6},
		{"burn-in", []string{"100"}, false, 7},
		{"seed", []string{"18446744073709551615"}, false, 8},
		{"informed", []string{"true"}, false, 9},
		{"out", []string{`runs\new`}, false, 10},
		{"slurm.time", []string{"01:30:00"}, false, 13},
	}
	for _, saved := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, newline := range []string{"\n", "\r\n", "\r"} {
			data, err := saved.NewEncoder().Bytes([]byte(strings.ReplaceAll(sample, "\n", newline)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Parse("f", data); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%v with %q: got %v, %v", saved, newline, got, err)
			}
		}
	}
}

func TestErrorsGiveLineAndCure(t *testing.T) {
	for line, want := range map[string]string{
		"burn_in = 2":      "already set on line 1",
		"ebn0 = 0:10:1":    "ranges and words in quotes",
		"beta = 0,5":       "numbers like 0.5",
		"init = planted":   "words in quotes",
		"init = “amp”":     "straight quotes",
		"ebn0 = −4":        "minus sign",
		"n =\u00a04":       "special space",
		"n: 4":             "key = value",
		"n =":              `"n ="`,
		`out = "C:\Users"`: "single quotes",
		`out = "runs\new"`: "single quotes",
		"out = 'caf\xe9'":  "save the file as UTF-8",
		"n = [[1]]":        "flat list",
		"n = {a = 1}":      "flat list",
		"out = 2026-01-02": "a string",
	} {
		_, err := Parse("f", []byte("burn-in = 1\n\n"+line+"\nseed = 1\n"))
		if err == nil || !strings.HasPrefix(err.Error(), "f:3: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want line 3 and %q", line, err, want)
		}
	}
}

func TestDamagedFileGivesEntriesOrAnError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := []byte(sample)[:rapid.IntRange(1, len(sample)).Draw(t, "length")]
		for range rapid.IntRange(0, 3).Draw(t, "changes") {
			data[rapid.IntRange(0, len(data)-1).Draw(t, "at")] = rapid.Byte().Draw(t, "byte")
		}
		entries, err := Parse("f", data)
		if (err == nil) != (len(entries) > 0) || err != nil && !strings.HasPrefix(err.Error(), "f") {
			t.Fatalf("got %v, %v", entries, err)
		}
	})
}
