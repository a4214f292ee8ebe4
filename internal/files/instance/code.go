package instance

import (
	"github.com/dustin/go-humanize"

	"github.com/spinmark/spinmark/internal/files/npz"
	"github.com/spinmark/spinmark/model"
)

func (f *reader) messageAndCode(memory uint64) error {
	a, err := f.archive.Array("code")
	if err != nil {
		return err
	}
	n := len(f.Observed)
	k, place := a.Len()/n, identity
	switch shape := squeeze(a.Shape); {
	case len(shape) <= 1 && (a.Len() == n || n == 1):
	case len(shape) == 2 && shape[1] == n:
	case len(shape) == 2 && shape[0] == n:
		f.notef(`array "code" has shape %s, so it is read as N×K and transposed`, a.ShapeString())
		f.Transposed = true
		place = func(index int) int { return index%k*n + index/k }
	case len(shape) == 2 && a.Len() == n && shape[1] == f.Width: // one picture
	case len(shape) == 3 && shape[1]*shape[2] == n: // a stack of pictures
		if err := f.setWidth(a, shape[2]); err != nil {
			return err
		}
	default:
		return a.Errorf(`has shape %s, but "observed" has %d entries; it must be K×%[2]d or %[2]d×K`, a.ShapeString(), n)
	}
	if k > model.MaxSize || a.Len() > model.MaxGivenChips {
		return a.Errorf("has shape %s; it can have at most %d rows and %d entries", a.ShapeString(), model.MaxSize, model.MaxGivenChips)
	}
	// A byte an entry while reading, and then the packed rows.
	if need := uint64(a.Len()) + uint64(k)*uint64(n/8+4); need > memory {
		return a.Errorf("has shape %s, which needs %s of memory to read, and there is %s",
			a.ShapeString(), humanize.IBytes(need), humanize.IBytes(memory))
	}
	if err := f.message(k); err != nil {
		return err
	}
	chips, err := f.signs(a, place)
	if err == nil {
		f.Code, err = model.NewCode(k, n, chips)
	}
	return err
}

func (f *reader) message(k int) error {
	if !f.archive.Has("message") {
		return nil
	}
	a, err := f.archive.Array("message")
	if err != nil {
		return err
	}
	if a.Len() != k || len(squeeze(a.Shape)) > 1 {
		return a.Errorf(`has shape %s, but "code" is for a vector of %d bits`, a.ShapeString(), k)
	}
	f.Message, err = f.signs(a, identity)
	return err
}

func identity(index int) int { return index }

// signs reads an array of ±1, or of 0 and 1, putting the entry of each index at place(index).
func (f *reader) signs(a *npz.Array, place func(int) int) ([]int8, error) {
	signs, low, lowIndex := make([]int8, a.Len()), 1.0, 0
	err := a.Each(func(index int, value float64) error {
		switch {
		case value == 1:
			signs[place(index)] = 1
			return nil
		case value == low:
		case value != 0 && value != -1:
			return a.Errorf("is not binary: it has %v at %s; use ±1, or 0 and 1, without scaling", value, a.Place(index))
		case low != 1:
			return a.Errorf("is not binary: it has %v at %s and %v at %s; use ±1, or 0 and 1", low, a.Place(lowIndex), value, a.Place(index))
		default:
			low, lowIndex = value, index
		}
		signs[place(index)] = -1
		return nil
	})
	if low == 0 {
		f.notef("array %q holds 0 and 1: 0 is read as −1, and 1 as +1", a.Name)
	}
	return signs, err
}
