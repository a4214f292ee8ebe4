package sim

import (
	"context"
	"errors"
	"io/fs"
	"math/bits"
	"os"
	"slices"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// ledger is a study with its stored records, and a bit for each problem that has its result.
type ledger struct {
	dir      string
	manifest *manifest
	study    Study
	records  *store.Folder
	lock     *store.Lock // nil unless the folder is open for writing
	damage   []string
	lengths  []Length // by entry
	done     []uint64 // by realization of the shard, and then by entry

	// These are by row. The counts are realizations of the shard, and decide sets them.
	entries         []int
	wants, forecast []int  // what the row needs as far as its results tell, and what it will probably need
	reached         []bool // whether it has met Study.TargetError; nil without one
}

func newLedger(dir string, m *manifest, damage []string) *ledger {
	l := &ledger{dir: dir, manifest: m, study: m.study(), records: new(store.Folder), damage: damage, entries: m.rows()}
	l.lengths = m.lengths()
	l.done = make([]uint64, (m.Shard.Size(m.Realizations)*len(m.Points)+63)/64)
	return l
}

// readLedger opens a folder that may be in use, and changes nothing.
func readLedger(ctx context.Context, dir string) (*ledger, error) {
	m, damage, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	if m == nil {
		return nil, noRun(dir, damage)
	}
	return readRecords(ctx, dir, m, damage)
}

// previewLedger returns the ledger that writeLedger would, or its refusal, and changes nothing.
func previewLedger(ctx context.Context, dir string, wanted *manifest) (*ledger, error) {
	if dir == "" {
		return writeLedger(ctx, "", wanted, nil)
	}
	m, damage, err := admit(dir, wanted)
	if err != nil && store.Busy(dir) { // what looks wrong may be another process at work, and the lock says so
		lock, refusal := store.Acquire(dir)
		if refusal != nil {
			return nil, fromStore(refusal)
		}
		defer lock.Release()
		m, damage, err = admit(dir, wanted)
	}
	if err != nil {
		return nil, err
	}
	return readRecords(ctx, dir, m, damage)
}

func readRecords(ctx context.Context, dir string, m *manifest, damage []string) (l *ledger, err error) {
	l = newLedger(dir, m, damage)
	if _, err := os.Stat(dir); err != nil { // the folder is yet to be made
		return l, l.decide(ctx)
	}
	if l.records, err = store.Read(dir, m.ID, l.mark); err != nil {
		return nil, fromStore(err)
	}
	l.damage = append(l.damage, l.records.Damage...)
	return l, l.decide(ctx)
}

func noRun(dir string, damage []string) error {
	if len(damage) > 0 {
		return refusef(dir, "has no intact manifest (%s); the spinmark simulate command that made the run restores it",
			damage[0])
	}
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return refusef(dir, "does not exist")
	} else if err != nil {
		return refusef(dir, "cannot be read: %v", err)
	}
	return refusef(dir, "is not a run folder: it has no manifest.json")
}

// writeLedger locks a folder for a study, repairs it, and stores the manifest. The caller closes it.
// It comes after previewLedger, so that a folder that is refused gets no lock file. Another process
// may have changed the folder since, so it is checked again under the lock.
func writeLedger(ctx context.Context, dir string, wanted *manifest, warn func(string)) (_ *ledger, err error) {
	if dir == "" {
		l := newLedger("", wanted, nil)
		return l, l.decide(ctx)
	}
	lock, err := store.Acquire(dir)
	if err != nil {
		return nil, fromStore(err)
	}
	defer func() {
		if err != nil {
			lock.Release()
		}
	}()
	if lock.Unenforced {
		warn(dir + " is on a file system without locks; a second process on it is noticed only after some seconds")
	}
	m, damage, err := admit(dir, wanted)
	if err != nil {
		return nil, err
	}
	if err := lock.WriteManifest(m); err != nil {
		return nil, err
	}
	for _, line := range damage {
		warn(line + "; it has been restored")
	}
	l, err := openLedger(dir, m, lock)
	if err != nil {
		return nil, err
	}
	for _, line := range l.records.Damage {
		warn(line + "; what is lost is computed again")
	}
	if m.holdPlaces(l.records.Points()) {
		warn(dir + " has results of points that its manifest no longer names; they are left out")
		if err := lock.WriteManifest(m); err != nil {
			return nil, err
		}
		if l, err = openLedger(dir, m, lock); err != nil {
			return nil, err
		}
	}
	return l, l.decide(ctx)
}

func openLedger(dir string, m *manifest, lock *store.Lock) (l *ledger, err error) {
	l = newLedger(dir, m, nil)
	l.lock = lock
	l.records, err = lock.Open(m.ID, l.mark)
	return l, fromStore(err)
}

func (l *ledger) close() {
	if l.lock != nil {
		l.lock.Release()
	}
}

// covers reports whether a record belongs to the study as this ledger read it. Another process may
// have extended the study since, and stored records beyond it.
func (l *ledger) covers(key store.Key) bool {
	m := l.manifest
	return int(key.Realization) < m.Realizations && int(key.Point) < len(m.Points) && m.Shard.holds(int(key.Realization))
}

func (l *ledger) place(key store.Key) int {
	return int(key.Realization)/l.manifest.Shard.stride()*len(l.manifest.Points) + int(key.Point)
}

func (l *ledger) mark(key store.Key) {
	if l.covers(key) {
		i := l.place(key)
		l.done[i/64] |= 1 << (i % 64)
	}
}

func (l *ledger) has(key store.Key) bool {
	i := l.place(key)
	return l.done[i/64]>>(i%64)&1 != 0
}

// wanted reports whether a row needs one of the shard's realizations.
func (l *ledger) wanted(realization uint32, row int) bool {
	return int(realization)/l.manifest.Shard.stride() < l.wants[row]
}

// missing reports whether a row needs a realization and has no result for it.
func (l *ledger) missing(realization uint32, row int) bool {
	return l.wanted(realization, row) && !l.has(l.key(realization, row))
}

func (l *ledger) key(realization uint32, row int) store.Key {
	return store.Key{Realization: realization, Point: uint32(l.entries[row])}
}

// realizations yields those of the shard that some row needs.
func (l *ledger) realizations(yield func(uint32) bool) {
	shard := l.manifest.Shard
	for i := range slices.Max(l.wants) {
		if !yield(uint32(shard.Index + i*shard.stride())) {
			return
		}
	}
}

// lacks reports whether any row is missing a realization.
func (l *ledger) lacks(realization uint32) bool {
	for row := range l.entries {
		if l.missing(realization, row) {
			return true
		}
	}
	return false
}

// finished counts the realizations that each row needs and has. It visits only the bits that are
// set, so that a huge study that has hardly begun is counted at once.
func (l *ledger) finished() []int {
	entries := len(l.manifest.Points)
	counts, rowOf := make([]int, len(l.entries)), slices.Repeat([]int{skip}, entries)
	for row, entry := range l.entries {
		rowOf[entry] = row
	}
	for i, word := range l.done {
		for ; word != 0; word &= word - 1 { // which clears the lowest bit
			place := 64*i + bits.TrailingZeros64(word)
			if row := rowOf[place%entries]; row != skip && place/entries < l.wants[row] {
				counts[row]++
			}
		}
	}
	return counts
}

func (l *ledger) settingsOf(entry int) core.Settings { return l.manifest.settingsAt(l.lengths[entry]) }
