package simd

import (
	"math"
	"unsafe"
)

// Scan is the working state of one chain's sweep over a band of message bits.
//
// The kernel takes the band panel by panel. It first brings the panel's crosstalk up to date from
// the list of flips, and then visits its sites in order and flips them as Note does.
type Scan struct {
	*Lanes

	// These point at the band's first site, in arrays that are padded to whole panels.
	Matched   *float32 // Frozen in the padding
	Image     *int32
	Crosstalk *int32
	Parity    *int32 // −1 where v_k = −1, and 0 elsewhere
	Spins     *int8
	Early     *int32 // the part of each spin's sum over sweeps that only a flip changes
	Draws     *uint16
	Marked    *bool         // the sites that the kernel leaves to its caller
	Near      *[Panel]int16 // each row's entries of W on its own panel, in the order of LaneIndex
	Bytes     *GramRow
	Stride    int // bytes from one row of Bytes to the next

	Pulled  *Mark // by panel
	Flips   *Flip // with room for one more than can occur
	Rows    *Row  // for each of the Flips, its row of the code and its new spin
	Count   int   // of Flips
	Backlog int   // the most rows that a panel pulls by itself, up to MaxPull

	Sums     *Sums // by panel
	MostHeld int   // the most rows that Pull leaves in Sums, which must leave room for Backlog, and for a pair

	Thresholds *Thresholds
	Code       Prefetch // the caller will read the code's row of each flip

	First, End int       // the first site of the panel under way, and the sites in the band
	Ahead      [2]uint64 // the sites of that panel that have not been visited

	Band                   int   // the first site of the band, among all
	ImageSum, CrosstalkSum int64 // over flips, of the site's value times its new spin

	Terms    Terms // of all flips so far
	BaseStep int32 // a flip to the spin x adds x·(BaseStep − 2·v_j·v_k) to the crosstalk of site k, beside its byte

	Chip, Gram, Gain float32 // as in rule.MessageCost
	Size             float32 // K
	Bound            Bound   // in units of crosstalk, with slack for rounding

	Site, SiteCrosstalk int32 // of the site that is Unsettled
	EarlyStep           int32 // a flip to the spin x takes x·EarlyStep from Early
}

// Prefetch locates lines in each row of a bit matrix. A kernel may ask for them early, but does not read them.
type Prefetch struct {
	First     *Line
	Row       int // bytes from one row to the next
	Step, End int // a row's lines lie Step > 0 bytes apart, and begin within End bytes
}

// Lanes is a Scan's scratch space. A site's margin is half the rise in its crosstalk at which it can begin
// or cease to flip, and its gap is what the panel's own flips have left of that. A spin of +1 can flip only
// if its gap is negative, and a spin of −1 only if it is not.
type Lanes struct{ Margin, Gap [Panel]int16 }

// LaneIndex returns where Lanes and Near keep site c of a panel: where packing to bytes puts it in place c.
func LaneIndex(c int) int { return c&^56 | c&8<<2 | c&48>>1 }

// Flip is an entry in the list of flips.
type Flip struct {
	Site  int32   // within the band
	Spins [2]int8 // the new spins of the flip before and of this one, since rows are pulled in pairs
}

// Terms sums x and v·x over the new spins of flips. Only differences are used, so it may wrap.
type Terms struct{ Spins, Parities int32 }

// Sums holds a panel's sums of signed bytes, in a form private to each Set. Adding a few rows to these
// takes half the work of adding them to the crosstalk.
type Sums [Panel]int16

// Mark is how far the crosstalk of a panel is up to date.
type Mark struct {
	Next  int32 // the first flip whose bytes it lacks
	Held  int32 // how many flips before that one have only reached its Sums
	Terms Terms
}

// Stop is the reason why the kernel returned. Unless it has Finished, the caller helps and calls it again.
type Stop int

// The reasons.
const (
	Finished  Stop = iota
	Backlog        // the panel lacks too many rows, and the caller must Pull
	Unsettled      // the caller must decide Site, which counts as visited, and Note it if it flips
)

const (
	// Frozen is a matched-filter output that keeps a site from passing the filter as a spin of +1.
	Frozen = 1e30

	// MaxNear bounds the entries of Near in rows that are not Marked.
	MaxNear = 520

	// After so many flips a gap might overflow, so the panel pulls them and starts afresh.
	maxScanFlips = math.MaxInt16 / 2 / MaxNear
)

// at returns an element of an array that a kernel gets as a pointer.
func at[T any](array *T, i int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(array), i*int(unsafe.Sizeof(*array))))
}

// Rewind begins a sweep.
func (s *Scan) Rewind() {
	s.First, s.ImageSum, s.CrosstalkSum = 0, 0, 0
	s.Ahead[0], s.Ahead[1] = math.MaxUint64, math.MaxUint64
}

// Note flips a site and lists it. The entry after it gets a spin of 0, which completes the last pair.
func (s *Scan) Note(site, crosstalk int32) {
	k := int(site)
	spin, flip := -*at(s.Spins, k), at(s.Flips, s.Count)
	*at(s.Spins, k) = spin
	flip.Site, flip.Spins[1] = site, spin
	*at(flip, 1) = Flip{Site: site, Spins: [2]int8{spin, 0}}
	*at(s.Rows, s.Count) = RowOf(s.Band+k, int(spin))
	s.Count++

	*at(s.Early, k) -= int32(spin) * s.EarlyStep
	s.ImageSum += int64(spin) * int64(*at(s.Image, k))
	s.CrosstalkSum += int64(spin) * int64(crosstalk)
	s.Terms.Spins += int32(spin)
	s.Terms.Parities += int32(spin) * (*at(s.Parity, k) | 1)
}
