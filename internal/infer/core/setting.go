package core

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/model"
)

// Setting is a row of Table.
type Setting struct {
	Flag, Usage string // the flag is also the key in a study file
	Field       string // of Settings, and of the public structs that have it
	Default     any    // on the command line

	// Unset is what the field's zero value stands for, and UnsetAuto replaces it where Settings.Auto holds.
	Unset, UnsetAuto any

	Min, Max int            // the range of a number, unless both are 0
	Words    map[string]int // what may be typed in place of a number
	Choices  []string       // the values of a text

	Shared  bool   // every algorithm uses it; otherwise only those that list it
	Extends bool   // a run folder can take another value, so it is no part of the study's identity
	Refusal string // the error where the algorithm does not use it; without one it is ignored there

	Switch, SwitchUsage string // a further flag, without which the setting is Unset
}

// SettingOf returns the row of a flag.
func SettingOf(flag string) Setting {
	return Table[slices.IndexFunc(Table, func(row Setting) bool { return row.Flag == flag })]
}

func (row Setting) in(s *Settings) reflect.Value {
	return reflect.ValueOf(s).Elem().FieldByName(row.Field)
}

// Set gives the setting a value. Nil is the zero value.
func (row Setting) Set(s *Settings, value any) {
	if field := row.in(s); value == nil {
		field.SetZero()
	} else {
		field.Set(reflect.ValueOf(value).Convert(field.Type()))
	}
}

// Typed returns the setting as it is typed: a number, a truth value or a string.
func (row Setting) Typed(s Settings) any {
	field := row.in(&s)
	for word, number := range row.Words {
		if field.Int() == int64(number) {
			return word
		}
	}
	return field.Convert(reflect.TypeOf(row.Default)).Interface()
}

// Given tells whether the setting is neither zero nor what zero stands for.
func (row Setting) Given(s Settings) bool { return !row.in(&s).IsZero() && row.Typed(s) != row.Unset }

// Fill puts the value that zero stands for in its place.
func (row Setting) Fill(s *Settings) {
	switch {
	case !row.in(s).IsZero():
	case s.Auto() && row.UnsetAuto != nil:
		row.Set(s, row.UnsetAuto)
	default:
		row.Set(s, row.Unset)
	}
}

// Optional tells whether the field's zero value stands for another.
func (row Setting) Optional() bool { return row.Unset != nil || row.UnsetAuto != nil }

// Check returns a *model.ParamError if the setting is out of range.
func (row Setting) Check(s Settings) error {
	switch value := row.Typed(s).(type) {
	case string:
		if row.Choices != nil && !slices.Contains(row.Choices, value) {
			return Refusef(row.Flag, "%q is unknown; use one of %s", value, strings.Join(row.Choices, ", "))
		}
	case int:
		if row.Max > 0 && (value < row.Min || value > row.Max) {
			return Refusef(row.Flag, "%d is out of range; use %d to %d", value, row.Min, row.Max)
		}
	}
	return nil
}

// Refusef returns a *model.ParamError about a flag.
func Refusef(flag, format string, args ...any) error {
	return &model.ParamError{Name: flag, Reason: fmt.Sprintf(format, args...)}
}

// Defaults returns the settings of a command line without flags. Those that zero stands for are left at zero.
func Defaults() (s Settings) {
	for _, row := range Table {
		if !row.Optional() {
			row.Set(&s, row.Default)
		}
	}
	return s
}

// Identity clears the settings in which two runs of one study may differ.
func (s Settings) Identity() Settings {
	for _, row := range Table {
		if row.Extends {
			row.Set(&s, nil)
		}
	}
	return s
}

// Overlay returns a struct with the settings of another one copied over its own, where both have the field.
func Overlay[T any](base T, other any) T {
	to, from := reflect.ValueOf(&base).Elem(), reflect.ValueOf(other)
	for _, row := range Table {
		if field, value := to.FieldByName(row.Field), from.FieldByName(row.Field); field.IsValid() && value.IsValid() {
			field.Set(value.Convert(field.Type()))
		}
	}
	return base
}
