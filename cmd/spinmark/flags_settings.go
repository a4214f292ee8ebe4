package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/sim"
)

const auto = "auto"

// settingFlag returns the flag of a row of core.Table, which readSettings reads. Its help shows the
// row's default, unless the command has another.
func settingFlag(name, otherDefault string) cli.Flag {
	row := core.SettingOf(name)
	var flag *checkedFlag
	switch value := row.Default.(type) {
	case bool:
		return &cli.BoolFlag{Name: name, Usage: row.Usage}
	case uint64:
		return &cli.Uint64Flag{Name: name, Value: value, Usage: row.Usage}
	case float64:
		flag = parsedFlag(name, "", row.Usage, parseShare)
	case string:
		if name == "method" {
			row.Choices = infer.Methods()
		}
		flag = choiceFlag(name, row.Usage, row.Choices...)
		if row.UnsetAuto != nil {
			flag.DefaultText += fmt.Sprintf(", but %s under --sweeps lean or auto", row.UnsetAuto)
		}
	case int:
		if row.Words == nil {
			return &cli.IntFlag{Name: name, Value: value, DefaultText: otherDefault, Usage: row.Usage}
		}
		flag = parsedFlag(name, strconv.Itoa(value), row.Usage, numberOrWord(row.Words))
		flag.choices = slices.Sorted(maps.Keys(row.Words))
	}
	flag.DefaultText = cmp.Or(otherDefault, flag.DefaultText)
	return flag
}

// readSettings changes the named settings where their flags are given.
func readSettings(c *cli.Context, s *core.Settings, names ...string) error {
	for _, name := range names {
		if !c.IsSet(name) {
			continue
		}
		row, value := core.SettingOf(name), c.Value(name)
		// The text was checked with the command line.
		if row.Words != nil {
			value, _ = numberOrWord(row.Words)(c.String(name))
		} else if _, isShare := row.Default.(float64); isShare {
			value, _ = parseShare(c.String(name))
		}
		row.Set(s, value)
		if value == 0 && row.Optional() { // the Go API reads that as the default, but a 0 that was typed is a mistake
			return row.Check(*s)
		}
	}
	return nil
}

var lengthNames = []string{"burn-in", "sweeps", "max-sweeps", "update"}

// lengthFlags returns the flags that readLength reads, with the words for two of their defaults.
func lengthFlags(burnIn, sweeps string) []cli.Flag {
	return []cli.Flag{
		settingFlag("burn-in", burnIn), settingFlag("sweeps", sweeps), settingFlag("max-sweeps", ""), settingFlag("update", ""),
	}
}

// readLength changes a length where its flags are given. The burn-in goes with a fixed number of sweeps alone.
func readLength(c *cli.Context, length sim.Length) (sim.Length, error) {
	s := core.Overlay(core.Settings{}, length)
	err := readSettings(c, &s, lengthNames...)
	if s.Auto() && !c.IsSet("burn-in") {
		s.BurnIn = 0
	}
	return core.Overlay(length, s), err
}

// numberOrWord returns a parser of whole numbers, and of words that stand for some.
func numberOrWord(words map[string]int) func(string) (int, error) {
	listed := strings.Join(slices.Sorted(maps.Keys(words)), ", ")
	return func(text string) (int, error) {
		if number, known := words[text]; known {
			return number, nil
		}
		number, err := strconv.Atoi(text)
		if err == nil && slices.Contains(slices.Collect(maps.Values(words)), number) {
			return 0, errors.New("is out of range; use 1 or more, or " + listed)
		}
		return number, integerError(err, listed+" or a whole number")
	}
}

// parseShare reads 5% or 0.05.
func parseShare(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	share, err := grid.Number(strings.TrimSpace(number))
	if percent {
		share /= 100
	}
	if err != nil || share <= 0 || share >= 1 {
		return 0, errors.New("is not a share between 0 and 100%; write it like 5% or 0.05")
	}
	return share, nil
}
