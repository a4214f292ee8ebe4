package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/model"
)

// checkedFlag is a string flag whose value is checked before the command starts.
type checkedFlag struct {
	*cli.StringFlag
	check   func(text string) error // its error completes a sentence that starts with the text
	choices []string                // for completion
}

// choiceFlag returns a flag that takes one of some words, by default the first. Read it with c.String.
func choiceFlag(name, usage string, choices ...string) *checkedFlag {
	last := len(choices) - 1
	listed := strings.Join(choices[:last], ", ") + " or " + choices[last]
	return &checkedFlag{
		StringFlag: &cli.StringFlag{Name: name, Value: choices[0], DefaultText: choices[0], Usage: usage + ": " + listed},
		choices:    choices,
		check: func(text string) error {
			if !slices.Contains(choices, text) {
				return fmt.Errorf("is unknown; use %s", listed)
			}
			return nil
		},
	}
}

// parsedFlag returns a flag that takes what parse accepts.
func parsedFlag[T any](name, value, usage string, parse func(string) (T, error)) *checkedFlag {
	return &checkedFlag{
		StringFlag: &cli.StringFlag{Name: name, Value: value, DefaultText: value, Usage: usage},
		check:      func(text string) error { _, err := parse(text); return err },
	}
}

// parsed reads a flag with parse, naming the flag in an error.
func parsed[T any](c *cli.Context, name string, parse func(string) (T, error)) (T, error) {
	value, err := parse(c.String(name))
	return value, valueError(name, c.String(name), err)
}

func valueError(name, text string, err error) error {
	if err == nil {
		return nil
	}
	return &model.ParamError{Name: name, Reason: fmt.Sprintf("%.80q %v", text, err)}
}

func isToggle(flag cli.Flag) bool {
	_, ok := flag.(*cli.BoolFlag)
	return ok
}

func isRepeatable(flag cli.Flag) bool {
	_, ok := flag.(*cli.StringSliceFlag)
	return ok
}

// checkValue returns text in the form that the cli package reads as the user meant it.
func checkValue(flag cli.Flag, text string) (string, error) {
	value, err := canonicalValue(flag, text)
	if err == nil && takesPath(flag) {
		if value, err = readPath(value); err != nil {
			return "", &model.ParamError{Name: flag.Names()[0], Reason: err.Error()}
		}
	}
	return value, valueError(flag.Names()[0], text, err)
}

func canonicalValue(flag cli.Flag, text string) (string, error) {
	if strings.TrimSpace(text) == "" {
		return "", errors.New("is empty; give a value or leave the flag out")
	}
	switch f := flag.(type) {
	case *checkedFlag:
		return text, f.check(text)
	case *cli.IntFlag, *cli.Int64Flag:
		n, err := strconv.ParseInt(text, 10, 64)
		return strconv.FormatInt(n, 10), integerError(err, "a whole number")
	case *cli.UintFlag, *cli.Uint64Flag:
		n, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, 64)
		return strconv.FormatUint(n, 10), integerError(err, "a whole number of 0 or more")
	case *cli.Float64Flag:
		x, err := grid.Number(text)
		if err != nil && strings.ContainsAny(text, ",:") {
			err = errors.New("is not a decimal number; this flag takes one value")
		}
		return strconv.FormatFloat(x, 'g', -1, 64), err
	case *cli.DurationFlag:
		if d, err := time.ParseDuration(text); err != nil || d < 0 {
			return "", errors.New("is not a length of time; write it like 90s, 45m or 1h30m")
		}
	case *cli.BoolFlag:
		if _, err := strconv.ParseBool(text); err != nil {
			return "", errors.New("is neither true nor false")
		}
	}
	return text, nil
}

func integerError(err error, want string) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, strconv.ErrRange):
		return errors.New("does not fit in 64 bits")
	}
	return fmt.Errorf("is not %s in decimal digits", want)
}
