package picture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

// checkBytes is the length of the CRC-32 that follows the text.
const checkBytes = 4

// Marked is a picture with a text in it: y = f + ξᵀs/√K, plus the noise of any attacks.
// It holds neither the key, the text nor the original.
type Marked struct {
	Width, Height int
	Bits          int     // K
	NoiseStd      float64 // of all attacks so far; decoding does not use it
	Values        []float64
}

// Embed marks a picture with a UTF-8 text.
func Embed(b Binary, text, key string) (*Marked, error) {
	switch room := len(b.Pixels)/8 - checkBytes; {
	case text == "":
		return nil, errors.New("the message is empty")
	case !utf8.ValidString(text):
		return nil, errors.New("the message is not valid UTF-8; save it in that encoding")
	case len(text) > room:
		return nil, fmt.Errorf("the message has %d bytes, and %d × %d pixels carry at most %d; shorten it or use a larger picture",
			len(text), b.Width, b.Height, max(0, room))
	}
	var message []int8
	for _, octet := range binary.BigEndian.AppendUint32([]byte(text), crc32.ChecksumIEEE([]byte(text))) {
		for bit := 7; bit >= 0; bit-- {
			message = append(message, int8(octet>>bit&1)*2-1)
		}
	}
	m := &Marked{Width: b.Width, Height: b.Height, Bits: len(message)}
	m.Values = model.Observe(b.Pixels, m.Code(key).Spread(message), m.Bits, make([]float64, len(b.Pixels)), 0)
	return m, nil
}

// Code returns the spreading code of a key. Spellings that differ only in Unicode
// normalisation are the same key.
func (m *Marked) Code(key string) model.Code {
	return model.DrawCode(m.Bits, m.Width*m.Height, rng.Key(0, "picture key "+norm.NFC.String(key)), 0)
}

// Attack adds Gaussian noise.
func (m *Marked) Attack(noiseStd float64, seed uint64) error {
	// The noise so far is in the address, so that a second attack with one seed is independent of the first.
	stream := rng.Stream{Key: rng.Key(seed, "attack", m.NoiseStd)}
	for mu := range m.Values {
		m.Values[mu] += float64(noiseStd * stream.Normal(rng.Noise, 0, uint32(mu)))
	}
	m.NoiseStd = math.Sqrt(float64(m.NoiseStd*m.NoiseStd) + float64(noiseStd*noiseStd))
	if top := m.peak(); top > backend.MaxObserved {
		return fmt.Errorf("the noise takes values to %.4g, beyond the limit of %d; use less", top, backend.MaxObserved)
	}
	return nil
}

func (m *Marked) peak() (top float64) {
	for _, v := range m.Values {
		top = max(top, math.Abs(v))
	}
	return top
}

// Text returns the text in the decoded bits of a Marked, and whether it matches its checksum.
// If it does not, it may hold any bytes.
func Text(message []int8) (text string, intact bool) {
	octets := make([]byte, len(message)/8)
	for k, sign := range message {
		if sign > 0 {
			octets[k/8] |= 0x80 >> (k % 8)
		}
	}
	end := len(octets) - checkBytes
	return string(octets[:end]), crc32.ChecksumIEEE(octets[:end]) == binary.BigEndian.Uint32(octets[end:])
}
