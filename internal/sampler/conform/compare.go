package conform

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

// ErrMismatch is wrapped by the error for a backend that ran but gave other bits than the oracle.
var ErrMismatch = errors.New("differs from the reference sampler")

// Compare runs a case on b and on the oracle, and describes the first difference.
func Compare(ctx context.Context, b backend.Backend, c Case) error {
	got, err := Transcript(ctx, b, c)
	if err != nil {
		return err
	}
	want, err := Transcript(ctx, oracle.New(), c)
	if err != nil {
		return err
	}
	for i, step := range want {
		if where := difference(reflect.ValueOf(got[i].Value), reflect.ValueOf(step.Value)); where != "" {
			return fmt.Errorf("%s %w in %s: result%s, for %v", b.Info().Name, ErrMismatch, step.Name, where, c)
		}
	}
	return nil
}

// difference returns the path to the first unequal value, or "". Nil and empty slices are equal.
func difference(got, want reflect.Value) string {
	switch want.Kind() {
	case reflect.Invalid:
	case reflect.Slice:
		if got.Len() != want.Len() {
			return fmt.Sprintf(" has length %d, want %d", got.Len(), want.Len())
		}
		for i := range want.Len() {
			if where := difference(got.Index(i), want.Index(i)); where != "" {
				return fmt.Sprintf("[%d]%s", i, where)
			}
		}
	case reflect.Struct:
		for i := range want.NumField() {
			if where := difference(got.Field(i), want.Field(i)); where != "" {
				return "." + want.Type().Field(i).Name + where
			}
		}
	default:
		if !got.Equal(want) {
			return fmt.Sprintf(" is %v, want %v", got, want)
		}
	}
	return ""
}
