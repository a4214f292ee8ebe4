package core

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spinmark/spinmark/internal/infer/codec"
)

// Version is the first byte of a stored result or checkpoint. Package upgrade rewrites the earlier ones.
const Version = 3

// ErrNewer is wrapped by errors about data that a later release wrote.
var ErrNewer = errors.New("data from a newer spinmark")

// Result is what one problem gave. Without traces, its size does not grow with N or with the sweeps.
type Result struct {
	Values map[Quantity]float64 // finite; a quantity that was not measured is absent
	Parts  Parts                // all that is more than a number
}

// Parts holds blocks of bytes, each under the name of the code that knows its layout.
type Parts map[string][]byte

// NewResult returns an empty result.
func NewResult() Result {
	return Result{Values: make(map[Quantity]float64, len(Numbered)), Parts: Parts{}}
}

// Read fills in a layout from a part, and tells whether that part is there.
func (p Parts) Read(name string, layout func(*codec.Codec)) (found bool, err error) {
	data, found := p[name]
	if found && codec.Decode(data, layout) != nil {
		return true, fmt.Errorf("%w: the part %q is cut short or out of range", codec.ErrDamaged, name)
	}
	return found, nil
}

func (p Parts) code(c *codec.Codec) { codec.Map(c, p, codec.Name, (*codec.Codec).Block) }

// numbers holds the place of each quantity in Numbered, counted from 1.
var numbers = func() map[Quantity]int {
	places := map[Quantity]int{}
	for i, q := range Numbered {
		places[q] = i + 1
	}
	return places
}()

// codeQuantity codes the number of a quantity, or else 0 and its name.
func codeQuantity(c *codec.Codec, q *Quantity) {
	number := numbers[*q]
	if codec.Count(c, &number, len(Numbered)); number == 0 {
		codec.Name(c, q)
	} else {
		*q = Numbered[number-1]
	}
}

func (r Result) code(c *codec.Codec) {
	codec.Map(c, r.Values, codeQuantity, (*codec.Codec).Float)
	r.Parts.code(c)
}

// Encode returns the stored form, some 800 bytes and any traces. It has no checksum of its own.
func (r Result) Encode() []byte { return append([]byte{Version}, codec.Encode(r.code)...) }

// Decode replaces the contents of a result from NewResult. Its parts then share the memory of data.
// Errors wrap codec.ErrDamaged or ErrNewer.
func (r Result) Decode(data []byte) error {
	clear(r.Values)
	clear(r.Parts)
	return decode(data, "result", r.code)
}

func decode(data []byte, what string, layout func(*codec.Codec)) error {
	switch {
	case len(data) > 0 && data[0] > Version:
		return fmt.Errorf("%w: it has version %d, and this program reads up to %d", ErrNewer, data[0], Version)
	case len(data) == 0 || data[0] != Version || codec.Decode(data[1:], layout) != nil:
		return fmt.Errorf("%w: a %s is cut short or out of range", codec.ErrDamaged, what)
	}
	return nil
}

// Absorb adds what only another result of the same problem has. It returns false, and changes
// nothing, if the two differ under a name that both have. Tau and ESS are exempt, since releases
// have estimated them in different ways from the same chains; the fuller result's are kept.
func (r Result) Absorb(other Result) bool {
	for q, theirs := range other.Values {
		if own, both := r.Values[q]; both && own != theirs && !slices.Contains([]Quantity{Tau, ESS}, q) {
			return false
		}
	}
	for name, theirs := range other.Parts {
		if own, both := r.Parts[name]; both && !bytes.Equal(own, theirs) {
			return false
		}
	}
	fuller := len(other.Values) > len(r.Values)
	for q, theirs := range other.Values {
		if _, both := r.Values[q]; fuller || !both {
			r.Values[q] = theirs
		}
	}
	maps.Copy(r.Parts, other.Parts)
	return true
}
