package main

import (
	"strconv"
	"strings"
	"testing"
)

func TestRareErrorsTakeEnoughRealizationsByDefault(t *testing.T) {
	for flags, want := range map[string][2]int{
		"":                  {4000, 4000},
		"--realizations 64": {64, 64},
		"--target-error 2%": {4001, 20_000},
	} {
		line := "simulate --n 16 --beta 0.0625 --informed --ebn0 0 --method matched-filter --rare-errors --format csv " + flags
		row := csvRows(t, succeed(t, append(strings.Fields(line), "--out", t.TempDir())...).Stdout)[0]
		if got, _ := strconv.Atoi(row["realizations"]); got < want[0] || got > want[1] || row["m"] != "" || row["fer"] != "" {
			t.Errorf("%q: %d realizations, m %q and fer %q", flags, got, row["m"], row["fer"])
		}
	}
}
