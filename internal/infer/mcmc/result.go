package mcmc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
)

const resultVersion = 2

// Result is what one problem gave. Without traces, its size does not grow with N or with the sweeps.
type Result struct {
	Overlaps      Histogram // P(q), in fixed bins
	ImageOverlaps Histogram // P(Q)
	Disorder      *Disorder // nil without Problem.Truth
	Traces        *Traces   // nil without Settings.Traces

	version1 bool       // it was stored or begun in that version, and has none of what version 2 added
	profiles [2]Profile // P(q) and P(Q), in bins that follow their width
	present  uint64
	values   [quantityCount]float64
}

// Distributions returns P(q) and P(Q) of a problem with k bits and n pixels. They need two replicas.
func (r *Result) Distributions(k, n int) (message, image []Bin) {
	if r.version1 {
		return r.Overlaps.Distribution(k), r.ImageOverlaps.Distribution(n)
	}
	return r.profiles[0].distribution(k), r.profiles[1].distribution(n)
}

// asVersion1 returns the part of the result that version 1 holds.
func (r *Result) asVersion1() Result {
	old := Result{Overlaps: r.Overlaps, ImageOverlaps: r.ImageOverlaps, version1: true}
	old.present = r.present & (1<<firstNewQuantity - 1)
	copy(old.values[:firstNewQuantity], r.values[:])
	return old
}

// Prefer returns the better of two stored results of one problem, which is the one of the later
// version. It returns false if they differ in more than their versions explain.
func Prefer(a, b []byte) ([]byte, bool) {
	if bytes.Equal(a, b) {
		return a, true
	}
	var both [2]Result
	if both[0].UnmarshalBinary(a) != nil || both[1].UnmarshalBinary(b) != nil || both[0].version1 == both[1].version1 {
		return nil, false
	}
	if both[0].version1 {
		a = b
	}
	var common [2][]byte
	for i := range both {
		old := both[i].asVersion1()
		old.present &^= 1<<Tau | 1<<ESS // version 1 measured these at one spacing only
		common[i], _ = old.MarshalBinary()
	}
	return a, bytes.Equal(common[0], common[1])
}

// Get returns a quantity, which is finite, or false if the run did not measure it.
func (r *Result) Get(q Quantity) (float64, bool) { return r.values[q], r.present>>q&1 != 0 }

// Set gives a quantity its value.
func (r *Result) Set(q Quantity, value float64) {
	r.present |= 1 << q
	r.values[q] = value
}

// AppendBinary appends the stored form, some 700 bytes and any traces. It has no checksum of its own.
func (r *Result) AppendBinary(b []byte) ([]byte, error) {
	b = binary.AppendUvarint(append(b, versionByte(r.version1, resultVersion)), r.present)
	for q := range quantityCount {
		if value, ok := r.Get(q); ok {
			b = appendFloat(b, value)
		}
	}
	b = r.ImageOverlaps.append(r.Overlaps.append(b))
	if r.version1 {
		return b, nil
	}
	b = r.profiles[1].append(r.profiles[0].append(b))
	b = appendFlag(b, r.Disorder != nil)
	if r.Disorder != nil {
		b = appendTrace(b, r.Disorder[:])
	}
	b = appendFlag(b, r.Traces != nil)
	if r.Traces != nil {
		b = r.Traces.append(b)
	}
	return b, nil
}

// MarshalBinary returns the stored form.
func (r *Result) MarshalBinary() ([]byte, error) { return r.AppendBinary(nil) }

// UnmarshalBinary reads the stored form. Its errors wrap ErrDamaged or ErrNewer.
func (r *Result) UnmarshalBinary(data []byte) error {
	in := reader{data: data}
	version, err := in.version(resultVersion)
	if err != nil {
		return err
	}
	out := Result{version1: version == 1, present: in.uvarint(1<<quantityCount - 1)}
	in.require(!out.version1 || out.present>>firstNewQuantity == 0)
	for q := range quantityCount {
		if out.present>>q&1 != 0 {
			out.values[q] = in.float()
		}
	}
	out.Overlaps, out.ImageOverlaps = in.histogram(), in.histogram()
	if !out.version1 {
		out.profiles = [2]Profile{in.profile(), in.profile()}
		if in.flag() {
			out.Disorder = (*Disorder)(in.trace(len(Disorder{})))
		}
		if in.flag() {
			out.Traces = in.traces()
		}
	}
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
