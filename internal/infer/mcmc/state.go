package mcmc

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// A state is its version, its position, a fingerprint, the fields in the order of encode, and
// a CRC-32C of all that. The settings, the shape and the position give the length of every field.
// Version 2 adds the fields of encodeProgress after the fingerprint, and those of encodeAdditions
// before the spins. A problem that continues from version 1 stays in it.
const stateVersion = 2

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// StatePosition checks a state's version and checksum, and returns the sweeps that it has finished.
// Its errors wrap ErrDamaged or ErrNewer.
func StatePosition(state []byte) (int, error) {
	_, position, err := openState(state)
	return position, err
}

func openState(state []byte) (*reader, int, error) {
	end := len(state) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(state[end:]) != crc32.Checksum(state[:end], castagnoli) {
		return nil, 0, fmt.Errorf("%w: a chain state fails its checksum", ErrDamaged)
	}
	in := &reader{data: state[:end]}
	if _, err := in.version(stateVersion); err != nil {
		return nil, 0, err
	}
	position := int(in.uvarint(backend.MaxSweeps))
	if in.failed {
		return nil, 0, fmt.Errorf("%w: a chain state has no position", ErrDamaged)
	}
	return in, position, nil
}

// fingerprint ties a state to its problem and its settings.
func (t *task) fingerprint() uint64 {
	p, s := t.plan, t.shape
	label := "state " + string(p.Method) + " " + string(p.Init)
	if !t.version1 || p.Update != UpdateHeatBath || p.Traces {
		label += fmt.Sprintf(" %s %d %t %t %d", p.Update, p.MaxSweeps, p.Compare, p.Traces, p.SpinSamples)
	}
	return rng.Key(t.Key, label, backend.SamplerVersion,
		float64(p.Replicas), float64(p.BurnIn), float64(p.Sweeps), float64(p.Rungs), float64(p.AMPIterations),
		float64(s.K), float64(s.N), float64(s.Width), indicator(s.Informed), float64(t.Realization),
		t.Assumed.NoiseStd, t.Assumed.Coupling, t.Observed.Power, indicator(t.Message != nil), indicator(t.Image != nil))
}

// splits tells whether the tally has its halfSums.
func (t *task) splits() bool {
	return t.plan.replicas() == 1 && t.stage.measured && t.sweeps() > 1 && t.position >= t.stage.half()
}

func (t *task) encode() []byte {
	y, l := &t.tally, &t.ladder
	b := make([]byte, 0, 1024+8*len(y.alignment)+(t.shape.K+t.shape.N)*(t.plan.Chains()+12*len(y.sums))/8)
	b = binary.AppendUvarint(append(b, versionByte(t.version1, stateVersion)), uint64(t.position))
	b = binary.LittleEndian.AppendUint64(b, t.fingerprint())
	if !t.version1 {
		b = t.encodeProgress(b)
	}
	for _, count := range [...]int64{
		int64(t.marginals.Iterations), int64(indicator(t.marginals.Converged)),
		y.flips.Message, y.flips.Image, y.contrast, y.halfErrors[0], y.halfErrors[1], l.trips,
	} {
		b = binary.AppendUvarint(b, uint64(count))
	}
	b = appendTrace(appendTrace(appendFloat(b, y.residual), y.logPosterior), y.alignment)
	b = newHistogram(&y.imageOverlaps).append(newHistogram(&y.overlaps).append(b))

	for _, s := range y.sums {
		b = appendBothSums(b, s, t.stage.summed(t.position))
	}
	if t.splits() {
		b = appendBothSums(b, y.halfSums, t.sweeps()/2)
	}
	for i, gap := range l.gaps {
		b = binary.AppendUvarint(appendFloat(appendFloat(b, gap), l.chances[i]), uint64(l.swaps[i]))
	}
	b = append(b, l.headings...)
	if !t.version1 {
		b = t.encodeAdditions(b)
	}
	for _, s := range t.spins[:t.busyChains()] {
		b = appendSpins(b, s.Message)
		if !t.shape.Informed {
			b = appendSpins(b, s.Image)
		}
	}
	return binary.LittleEndian.AppendUint32(b, crc32.Checksum(b, castagnoli))
}

func (t *task) decode(state []byte) error {
	in, position, err := openState(state)
	if err != nil {
		return err
	}
	t.version1 = state[0] == 1
	if binary.LittleEndian.Uint64(in.bytes(8)) != t.fingerprint() || position > t.plan.TotalSweeps() {
		return fmt.Errorf("%w: a chain state belongs to another problem or to other settings", ErrDamaged)
	}
	t.position = position
	t.decodeProgress(in)
	t.marginals.Iterations, t.marginals.Converged = int(in.uvarint(uint64(t.plan.AMPIterations))), in.uvarint(1) == 1
	y := &t.tally
	for _, count := range [...]*int64{&y.flips.Message, &y.flips.Image, &y.contrast, &y.halfErrors[0], &y.halfErrors[1], &t.ladder.trips} {
		*count = in.count()
	}
	t.decodeTally(in)
	t.ladder.decode(in)
	if !t.version1 {
		t.decodeAdditions(in)
	}
	t.spins = make([]backend.Spins, t.plan.Chains())
	for i := range t.busyChains() {
		t.spins[i].Message = in.spins(t.shape.K)
		if !t.shape.Informed {
			t.spins[i].Image = in.spins(t.shape.N)
		}
	}
	if !in.finished() {
		return fmt.Errorf("%w: a chain state is cut short or out of range", ErrDamaged)
	}
	return nil
}

func (t *task) decodeTally(in *reader) {
	y, draws := &t.tally, t.stage.records(t.position)*t.plan.replicas()
	y.residual, y.logPosterior, y.alignment = in.float(), in.trace(draws), in.trace(draws)
	for _, counts := range [...]*[Bins]uint32{&y.overlaps, &y.imageOverlaps} {
		h := in.histogram()
		copy(counts[h.First:], h.Counts)
	}
	if measured := t.stage.summed(t.position); measured > 0 {
		for range t.plan.replicas() {
			y.sums = append(y.sums, in.bothSums(t.shape, measured))
		}
	}
	if t.splits() {
		y.halfSums = in.bothSums(t.shape, t.sweeps()/2)
	}
}

func (l *ladder) decode(in *reader) {
	for i := range l.gaps {
		l.gaps[i], l.chances[i], l.swaps[i] = in.float(), in.float(), in.count()
		in.require(l.gaps[i] >= minGap && l.chances[i] >= 0 && l.chances[i] <= math.MaxUint16)
	}
	for i := range l.headings {
		l.headings[i] = heading(in.uvarint(uint64(falling)))
	}
	l.place()
}
