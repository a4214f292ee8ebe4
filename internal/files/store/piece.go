package store

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
)

// A piece is a file of records. Each record is checked on its own and starts with a marker, so
// damage costs only the records that it touches.
const (
	pieceMagic   = "spinmark"
	pieceSuffix  = ".spm"
	headerBytes  = 36 // magic, format, record count, study, checksum
	recordMarker = "\xa7REC"
	prefixBytes  = 20 // marker, realization, point, step, payload length
	sumBytes     = 4
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	le         = binary.LittleEndian
)

// ID tells the pieces of one study from those of all others.
type ID [16]byte

// MarshalText returns the ID in hexadecimal.
func (id ID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText reads what MarshalText returns.
func (id *ID) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(id)) {
		return fmt.Errorf("study id %q does not have 32 digits", text)
	}
	_, err := hex.Decode(id[:], text)
	return err
}

// seed starts the checksum of every record, which ties the record to its study.
func (id ID) seed() uint32 { return crc32.Checksum(id[:], castagnoli) }

// Key names one problem: a realization of a point, by the point's place in the manifest.
type Key struct{ Realization, Point uint32 }

func (k Key) compare(other Key) int {
	return cmp.Or(cmp.Compare(k.Realization, other.Realization), cmp.Compare(k.Point, other.Point))
}

// Record is a result or a checkpoint of one problem.
type Record struct {
	Key
	Step    uint32 // the sweeps that a checkpoint has done; 0 in a result
	Payload []byte
}

func (r Record) size() int64 { return prefixBytes + int64(len(r.Payload)) + sumBytes }

type header struct {
	format, count uint32
	id            ID
}

func (h header) encode() []byte {
	b := le.AppendUint32(le.AppendUint32([]byte(pieceMagic), h.format), h.count)
	b = append(b, h.id[:]...)
	return le.AppendUint32(b, crc32.Checksum(b, castagnoli))
}

func decodeHeader(b []byte) (h header, ok bool) {
	const body = headerBytes - sumBytes
	if len(b) < headerBytes || string(b[:8]) != pieceMagic || le.Uint32(b[body:]) != crc32.Checksum(b[:body], castagnoli) {
		return h, false
	}
	return header{format: le.Uint32(b[8:]), count: le.Uint32(b[12:]), id: ID(b[16:body])}, true
}

// writePiece stores count records, asking for one at a time.
func writePiece(path string, id ID, count int, record func(i int) (Record, error)) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		if _, err := w.Write(header{Format, uint32(count), id}.encode()); err != nil {
			return err
		}
		seed, b := id.seed(), []byte(nil)
		for i := range count {
			r, err := record(i)
			if err != nil {
				return err
			}
			if uint64(len(r.Payload)) > math.MaxUint32 {
				return fmt.Errorf("a record of %d bytes is too long", len(r.Payload))
			}
			b = append(b[:0], recordMarker...)
			for _, word := range [...]uint32{r.Realization, r.Point, r.Step, uint32(len(r.Payload))} {
				b = le.AppendUint32(b, word)
			}
			b = append(b, r.Payload...)
			b = le.AppendUint32(b, crc32.Update(seed, castagnoli, b))
			if _, err := w.Write(b); err != nil {
				return err
			}
		}
		return nil
	})
}
