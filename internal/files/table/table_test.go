package table

import (
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func written(t rapid.TB, table *Table, format Format) string {
	var out strings.Builder
	if err := table.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestFormats(t *testing.T) {
	table := New("name", "n", "m", "ok")
	table.Add("=1+1", 1024, -1.0/3, true)
	table.Add("a,\nb", nil, math.NaN(), false)
	table.Add("β", uint64(7), math.Inf(1), nil)
	for format, want := range map[Format]string{
		CSV: "name,n,m,ok\n'=1+1,1024,-0.3333333333333333,1\n\"a,\nb\",,,0\nβ,7,,\n",
		JSON: `[
  {"name": "=1+1", "n": 1024, "m": -0.3333333333333333, "ok": true},
  {"name": "a,\nb", "n": null, "m": null, "ok": false},
  {"name": "β", "n": 7, "m": null, "ok": null}
]
`,
		Text: `name        n          m   ok
=1+1     1024  -0.333333  yes
"a,\nb"     -          -   no
β           7          -    -
`,
	} {
		if got := written(t, table, format); got != want {
			t.Errorf("%s:\n%s\nwant\n%s", format, got, want)
		}
	}
	if got := written(t, table.Select("ok", "absent", "n"), CSV); got != "ok,n\n1,1024\n0,\n,7\n" {
		t.Errorf("selected %q", got)
	}
}

func TestNoDigitIsLost(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Float64().Draw(t, "value")
		table := &Table{Columns: []string{"x"}, Rows: [][]any{{value}}}
		if got, err := strconv.ParseFloat(strings.Fields(written(t, table, CSV))[1], 64); err != nil || got != value {
			t.Fatalf("CSV gave %v, %v", got, err)
		}
		var rows []map[string]float64
		if err := json.Unmarshal([]byte(written(t, table, JSON)), &rows); err != nil || rows[0]["x"] != value {
			t.Fatalf("JSON gave %v, %v", rows, err)
		}
	})
}

func TestFailuresAreReported(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	ragged := &Table{Columns: []string{"a", "b"}, Rows: [][]any{{1}}}
	for _, format := range []Format{Text, CSV, JSON} {
		if New("a").Write(closed, format) == nil {
			t.Errorf("%s: a failed write gave no error", format)
		}
		if ragged.Write(io.Discard, format) == nil {
			t.Errorf("%s: a short row gave no error", format)
		}
	}
}
