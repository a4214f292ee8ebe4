package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"math/bits"
	"slices"
)

// The JPEG markers that matter here, from table B.1 of ITU-T T.81.
const (
	baselineFrame    = 0xc0
	progressiveFrame = 0xc2
	huffmanTables    = 0xc4
	firstRestart     = 0xd0
	lastRestart      = 0xd7
	endOfImage       = 0xd9
	startOfScan      = 0xda
	quantTables      = 0xdb
	restartInterval  = 0xdd
	exifSegment      = 0xe1
)

const jpegSignature = "\xff\xd8"

// segment is a part of a JPEG file.
type segment struct {
	marker   byte
	body     []byte
	data     []byte // the coded blocks that follow the header of a scan
	restarts bool   // there are restart markers among them
}

// splitJPEG returns the segments of a file, as far as they are whole. It returns none if it is no JPEG.
func splitJPEG(file []byte) (segments []segment) {
	rest, isJPEG := bytes.CutPrefix(file, []byte(jpegSignature))
	for isJPEG && len(rest) >= 2 && rest[0] == 0xff {
		if rest[1] == 0xff { // padding
			rest = rest[1:]
			continue
		}
		if rest[1] == endOfImage {
			return append(segments, segment{marker: endOfImage})
		}
		if len(rest) < 4 {
			break
		}
		end := 2 + int(binary.BigEndian.Uint16(rest[2:]))
		if end < 4 || end > len(rest) {
			break
		}
		s := segment{marker: rest[1], body: rest[4:end]}
		if s.marker == startOfScan {
			s.data, s.restarts = scanData(rest[end:])
		}
		segments, rest = append(segments, s), rest[end+len(s.data):]
	}
	return segments
}

// scanData returns what comes before the next marker that is no restart. In it, 0xff 0x00 stands for 0xff.
func scanData(rest []byte) (data []byte, restarts bool) {
	for i := range len(rest) - 1 {
		switch next := rest[i+1]; {
		case rest[i] != 0xff || next == 0 || next == 0xff:
		case next >= firstRestart && next <= lastRestart:
			restarts = true
		default:
			return rest[:i], restarts
		}
	}
	return rest, restarts
}

func joinJPEG(segments []segment) []byte {
	file := []byte(jpegSignature)
	for _, s := range segments {
		file = append(file, 0xff, s.marker)
		if s.marker != endOfImage {
			file = binary.BigEndian.AppendUint16(file, uint16(2+len(s.body)))
			file = append(append(file, s.body...), s.data...)
		}
	}
	return file
}

// The header of a frame has 6 bytes, and then an identifier, sampling factors and a table for each component.
func (s segment) isFrame() bool {
	return s.marker >= baselineFrame && s.marker <= progressiveFrame && len(s.body) >= 9
}

// The header of a scan has the number of components, 2 bytes for each, and then the first coefficient.
func (s segment) scansOne() bool { return s.marker == startOfScan && len(s.body) == 6 }

func (s segment) scansOnly(component byte) bool { return s.scansOne() && s.body[1] == component }

// miscounted tells whether package jpeg would lose its place in a file. Where colour is subsampled and
// a scan holds brightness alone, restart markers count single blocks, but it counts groups of them.
func miscounted(segments []segment) bool {
	i := slices.IndexFunc(segments, segment.isFrame)
	if i < 0 {
		return false
	}
	components, luma, sampling := segments[i].body[5], segments[i].body[6], segments[i].body[7]
	return components > 1 && sampling != 0x11 &&
		slices.ContainsFunc(segments, func(s segment) bool { return s.scansOnly(luma) && s.restarts })
}

// decodeBrightness reads a miscounted file as a grey one, which has no groups of blocks, by dropping
// its scans of colour. A scan that mixes brightness with colour holds only the mean of each block.
// Those scans are decoded first, and replaced with one of brightness alone.
func decodeBrightness(segments []segment) (image.Image, error) {
	frame := segments[slices.IndexFunc(segments, segment.isFrame)]
	luma := frame.body[6]
	mixed, err := jpeg.Decode(bytes.NewReader(joinJPEG(slices.DeleteFunc(slices.Clone(segments), segment.scansOne))))
	firstScan := segments[slices.IndexFunc(segments, func(s segment) bool {
		return s.marker == startOfScan && len(s.body) > 1 && s.body[1] == luma
	})]
	means, isYCbCr := mixed.(*image.YCbCr)
	switch {
	case firstScan.scansOne() && frame.body[5] == 3:
		means = nil
	case err != nil:
		return nil, err
	case !isYCbCr:
		return nil, errors.New("a progressive RGB or CMYK JPEG with subsampling and restart markers; save it as a PNG")
	}

	var grey []segment
	for _, s := range segments {
		switch {
		case s.isFrame():
			s.body = slices.Concat(s.body[:5], []byte{1, luma, 0x11, s.body[8]})
		case s.marker == startOfScan && (!s.scansOnly(luma) || means != nil && s.body[3] == 0):
			continue
		case s.marker == quantTables && means != nil:
			s.body = withUnitMeans(s.body)
		case s.marker == endOfImage && means != nil:
			grey = append(grey, scanOfMeans(means, luma)...)
		}
		grey = append(grey, s)
	}
	return jpeg.Decode(bytes.NewReader(joinJPEG(grey)))
}

// withUnitMeans returns quantisation tables in which a step of a block's mean is one grey level.
func withUnitMeans(tables []byte) []byte {
	const step = 8 // the first coefficient is 8 times the mean
	tables = slices.Clone(tables)
	for rest := tables; len(rest) > 64; {
		width := 1 + min(int(rest[0]>>4), 1) // of an entry, in bytes
		rest[1] = 0
		rest[width] = step
		rest = rest[min(1+64*width, len(rest)):]
	}
	return tables
}

// scanOfMeans codes the brightness of each block, as in section F.1.2.1 of T.81: the number of bits in
// its difference from the block before, and then those bits. The code of that number is its 4 bits.
func scanOfMeans(means *image.YCbCr, luma byte) []segment {
	var data []byte
	var pending uint32
	count, before := 0, 128
	put := func(value, width int) {
		pending = pending<<width | uint32(value)&(1<<width-1)
		for count += width; count >= 8; count -= 8 {
			octet := byte(pending >> (count - 8))
			data = append(data, octet)
			if octet == 0xff {
				data = append(data, 0)
			}
		}
	}
	for y := 0; y < means.Rect.Dy(); y += 8 {
		for x := 0; x < means.Rect.Dx(); x += 8 {
			level := int(means.YCbCrAt(x, y).Y)
			difference := level - before
			width := bits.Len(uint(max(difference, -difference)))
			if difference < 0 {
				difference--
			}
			put(width, 4)
			put(difference, width)
			before = level
		}
	}
	put(-1, 7) // fills the last byte
	codesOfLength := [16]byte{3: 9}
	return []segment{
		{marker: huffmanTables, body: slices.Concat([]byte{0}, codesOfLength[:], []byte{0, 1, 2, 3, 4, 5, 6, 7, 8})},
		{marker: restartInterval, body: []byte{0, 0}},
		{marker: startOfScan, body: []byte{1, luma, 0, 0, 0, 0}, data: data},
	}
}
