package core

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	// ErrForeign reports a checkpoint whose fingerprint is not that of its problem.
	ErrForeign = fmt.Errorf("%w: a checkpoint belongs to another problem or to other settings", codec.ErrDamaged)
)

// Checkpoint is what a problem needs to continue, in any batch and on any backend. It is stored
// with a version, a fingerprint of the problem and its settings, and a CRC-32C of all that.
type Checkpoint struct {
	Position int // the sweeps that are done
	Parts    Parts
}

func (k *Checkpoint) layout(fingerprint *uint64) func(*codec.Codec) {
	return func(c *codec.Codec) {
		codec.Count(c, &k.Position, backend.MaxSweeps)
		c.Word(fingerprint)
		k.Parts.code(c)
	}
}

// Save returns the stored form of a checkpoint of the subject.
func (s *Subject) Save(k Checkpoint) []byte {
	b := append([]byte{Version}, codec.Encode(k.layout(new(s.fingerprint())))...)
	return binary.LittleEndian.AppendUint32(b, crc32.Checksum(b, castagnoli))
}

// Restore reads what Save returned. Its errors wrap codec.ErrDamaged or ErrNewer.
func (s *Subject) Restore(state []byte) (Checkpoint, error) {
	k, fingerprint := Checkpoint{Parts: Parts{}}, uint64(0)
	body, err := Unseal(state)
	if err == nil {
		err = decode(body, "checkpoint", k.layout(&fingerprint))
	}
	if err == nil && (fingerprint != s.fingerprint() || k.Position > s.TotalSweeps()) {
		err = ErrForeign
	}
	return k, err
}

// Unseal checks and removes the checksum that ends a checkpoint.
func Unseal(state []byte) ([]byte, error) {
	end := len(state) - crc32.Size
	if end < 1 || binary.LittleEndian.Uint32(state[end:]) != crc32.Checksum(state[:end], castagnoli) {
		return nil, fmt.Errorf("%w: a checkpoint fails its checksum", codec.ErrDamaged)
	}
	return state[:end], nil
}

func (s *Subject) fingerprint() uint64 {
	settings, _ := json.Marshal(s.Identity()) // it fails only on a NaN
	return s.Fingerprint(string(settings), backend.SamplerVersion, Indicator(s.SkipComparison))
}

// Fingerprint hashes the problem, after a label and numbers that describe the settings.
func (s *Subject) Fingerprint(label string, numbers ...float64) uint64 {
	return rng.Key(s.Key, label, append(numbers,
		float64(s.Shape.K), float64(s.Shape.N), float64(s.Shape.Width), Indicator(s.Shape.Informed),
		float64(s.Realization), s.Assumed.NoiseStd, s.Assumed.Coupling, s.Observed.Power,
		Indicator(s.Message != nil), Indicator(s.Image != nil))...)
}
