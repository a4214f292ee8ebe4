package store

import (
	"fmt"
	"hash/crc32"
	"os"
	"slices"
)

const readAhead = 64 << 10

// scanner reads the intact records of a piece in order. It holds no file open between reads, so
// that thousands of pieces can be merged at once.
type scanner struct {
	path    string
	seed    uint32
	size    int64
	offset  int64 // of the next record
	skipped int64 // bytes that belong to no intact record

	window      []byte
	windowStart int64

	record Record // valid until the next call of next
}

func newScanner(path string, id ID) (*scanner, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	return &scanner{path: path, seed: id.seed(), size: info.Size(), offset: headerBytes}, nil
}

// view returns n bytes from offset, or nil if the file ends before them.
func (s *scanner) view(offset, n int64) ([]byte, error) {
	if offset+n > s.size {
		return nil, nil
	}
	if offset < s.windowStart || offset+n > s.windowStart+int64(len(s.window)) {
		file, err := os.Open(s.path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		length := int(min(max(n, readAhead), s.size-offset))
		s.window, s.windowStart = slices.Grow(s.window[:0], length)[:length], offset
		if _, err := file.ReadAt(s.window, offset); err != nil {
			return nil, &os.PathError{Op: "read", Path: s.path, Err: err}
		}
	}
	return s.window[offset-s.windowStart:][:n], nil
}

func (s *scanner) header() (h header, ok bool, err error) {
	b, err := s.view(0, headerBytes)
	h, ok = decodeHeader(b)
	return h, ok, err
}

// next moves to the following intact record, and reports whether there is one.
func (s *scanner) next() (bool, error) {
	for ; s.offset < s.size; s.offset, s.skipped = s.offset+1, s.skipped+1 {
		b, err := s.view(s.offset, prefixBytes)
		if err != nil {
			return false, err
		}
		if b == nil || string(b[:len(recordMarker)]) != recordMarker {
			continue
		}
		end := prefixBytes + int64(le.Uint32(b[16:]))
		if b, err = s.view(s.offset, end+sumBytes); err != nil {
			return false, err
		}
		if b == nil || le.Uint32(b[end:]) != crc32.Update(s.seed, castagnoli, b[:end]) {
			continue
		}
		s.record = Record{Key{le.Uint32(b[4:]), le.Uint32(b[8:])}, le.Uint32(b[12:]), b[prefixBytes:end]}
		s.offset += s.record.size()
		return true, nil
	}
	return false, nil
}

// expect returns the next record of a piece that has been checked.
func (s *scanner) expect() (Record, error) {
	more, err := s.next()
	if err == nil && !more {
		err = s.changed()
	}
	return s.record, err
}

func (s *scanner) changed() error {
	return fmt.Errorf("%s changed while it was in use; run the same command again", s.path)
}
