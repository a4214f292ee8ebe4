package mcmc

import (
	"encoding/binary"
	"fmt"
	"math"
)

const resultVersion = 1

// Result is what one problem gave. Its size does not grow with N or with the sweeps.
type Result struct {
	Overlaps      Histogram // P(q)
	ImageOverlaps Histogram // P(Q)

	present uint64
	values  [quantityCount]float64
}

// Get returns a quantity, which is finite, or false if the run did not measure it.
func (r *Result) Get(q Quantity) (float64, bool) { return r.values[q], r.present>>q&1 != 0 }

// Set gives a quantity its value.
func (r *Result) Set(q Quantity, value float64) {
	r.present |= 1 << q
	r.values[q] = value
}

// AppendBinary appends the stored form, some 300 bytes. It has no checksum of its own.
func (r *Result) AppendBinary(b []byte) ([]byte, error) {
	b = binary.AppendUvarint(append(b, resultVersion), r.present)
	for q := range quantityCount {
		if value, ok := r.Get(q); ok {
			b = appendFloat(b, value)
		}
	}
	return r.ImageOverlaps.append(r.Overlaps.append(b)), nil
}

// MarshalBinary returns the stored form.
func (r *Result) MarshalBinary() ([]byte, error) { return r.AppendBinary(nil) }

// UnmarshalBinary reads the stored form. Its errors wrap ErrDamaged or ErrNewer.
func (r *Result) UnmarshalBinary(data []byte) error {
	in := reader{data: data}
	if err := in.version(resultVersion); err != nil {
		return err
	}
	out := Result{present: in.uvarint(1<<quantityCount - 1)}
	for q := range quantityCount {
		if out.present>>q&1 != 0 {
			out.values[q] = in.float()
		}
	}
	out.Overlaps, out.ImageOverlaps = in.histogram(), in.histogram()
	if !in.finished() {
		return fmt.Errorf("%w: a result is cut short or out of range", ErrDamaged)
	}
	*r = out
	return nil
}

func (h Histogram) append(b []byte) []byte {
	b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(h.First)), uint64(len(h.Counts)))
	for _, count := range h.Counts {
		b = binary.AppendUvarint(b, uint64(count))
	}
	return b
}

func (in *reader) histogram() Histogram {
	h := Histogram{First: int(in.uvarint(Bins - 1))}
	if length := in.uvarint(uint64(Bins - h.First)); length > 0 {
		h.Counts = make([]uint32, length)
	}
	for i := range h.Counts {
		h.Counts[i] = uint32(in.uvarint(math.MaxUint32))
	}
	return h
}
