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
	Early     *int32 // each spin's sum over the measured sweeps, less their number times the present spin
	Draws     *uint16
	Marked    *bool         // the sites whose rows of W have outliers, which the caller must decide
	Near      *[Panel]int16 // each row's entries of W on its own panel, in the order of LaneIndex
	Bytes     *GramRow      // W, at one byte an entry
	Stride    int           // bytes from one row of Bytes to the next

	Pulled  *Mark // one for each panel
	Flips   *Flip // the list of flips, with room for the entry that Note writes after the last
	Rows    *Row  // for each of the Flips, its row of the code and its new spin
	Count   int   // the length of Flips
	Backlog int   // Scan stops at a panel that lacks more flips than this; at most MaxPull

	Sums *Sums // one for each panel
	// MostHeld is the most rows that Pull leaves in a panel's Sums. Scan may add Backlog rows to
	// those, and Pull needs room for two, so MostHeld + max(Backlog, 2) must not exceed MaxPull.
	MostHeld int

	Thresholds *Thresholds
	Code       Prefetch // the code, whose row the kernel prefetches at each flip for the caller to add

	First, End int       // the first site of the present panel, and the number of sites in the band
	Ahead      [2]uint64 // a mask of the sites in that panel that are still to be visited

	Band                   int   // the index of the band's first site in the whole message
	ImageSum, CrosstalkSum int64 // Σ new spin·Image and Σ new spin·crosstalk, over the flips since Rewind

	// When site j flips to x, the crosstalk of site k changes by x·(8·byte + BaseStep − 2·v_j·v_k), where
	// the byte is their entry in Bytes and v is a row's parity. Only the first term needs the row of W.
	// A panel gets the other two for many flips at once, from how much Terms has changed.
	Terms    Terms
	BaseStep int32

	Chip, Gram, Gain float32 // as in rule.MessageCost
	Size             float32 // K
	Bound            Bound   // in units of crosstalk, with slack for rounding

	Site, SiteCrosstalk int32 // when Scan returns Unsettled, the site and its present crosstalk
	EarlyStep           int32 // a flip to the spin x takes x·EarlyStep from Early
}

// Prefetch locates lines in each row of a bit matrix. A kernel may ask for them early, but does not read them.
type Prefetch struct {
	First     *Line
	Row       int // bytes from one row to the next
	Step, End int // a row's lines lie Step > 0 bytes apart, and begin within End bytes
}

// Lanes is the filter's state for the present panel.
//
// Given its draw, each site has a critical crosstalk: a spin of +1 can flip only above it, and a spin of −1 only
// below it. Margin is half of (critical − crosstalk) when the scan reaches the panel. Gap starts equal to it,
// and follows the flips within the panel. So a spin of +1 can flip only if its gap is negative, and a spin
// of −1 only if it is not. Both are halved because a flip changes a crosstalk by twice an entry of Near.
type Lanes struct{ Margin, Gap [Panel]int16 }

// LaneIndex returns where Lanes and Near keep a site of a panel. The vector instructions that narrow 16 bits
// to bytes also shuffle them, and this order makes them come out in the order of the sites. It moves bits:
//
//	site   a b c d e f g
//	index  a d b c e f g
func LaneIndex(c int) int { return c&^56 | c&8<<2 | c&48>>1 }

// Flip is an entry in the list of flips.
type Flip struct {
	Site  int32   // within the band
	Spins [2]int8 // the new spins of the previous flip and of this one, so that one load signs a pair of rows
}

// Terms holds Σx and Σv·x over flips, where x is the new spin and v the parity of its row.
// Only differences between two Terms are used, so the sums may wrap around.
type Terms struct{ Spins, Parities int32 }

// Sums holds a panel's sums of signed bytes, in a form private to each Set. Adding a few rows to these
// takes half the work of adding them to the crosstalk.
type Sums [Panel]int16

// Mark is how far the crosstalk of a panel is up to date.
type Mark struct {
	Next  int32 // the index of the first flip that the panel has not pulled
	Held  int32 // how many of the pulled flips are in its Sums, and not yet in its crosstalk
	Terms Terms // Scan.Terms as far as its crosstalk includes them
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
	// Frozen is the Matched value of the padding after the last site. It is so large that the filter
	// never lets those sites flip from +1.
	Frozen = 1e30

	// MaxNear bounds the entries of Near in rows that are not Marked.
	MaxNear = 520

	// After this many flips in one panel a 16-bit gap might overflow, so the panel pulls them
	// and computes its margins again.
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

// Note flips a site and adds it to the list. Rows are pulled in pairs, so it also writes a further entry
// with a spin of 0, which adds nothing and gives the last flip a partner.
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
