package sim

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/files/store"
)

// Merge copies the results of some folders of one study into out, each realization once, and writes
// the tables there. Out is new or holds the same study; it takes the highest number of
// realizations of them all, and all their points, each at the length that Redo last gave it. The folders are only read. Warn, which may be nil, is told of damage.
//
// If realizations are missing, Merge returns the partial result together with an error that names
// them and wraps ErrIncomplete. A later Merge or Run on out completes it.
func Merge(ctx context.Context, out string, dirs []string, warn func(line string)) (*Result, error) {
	if out == "" || len(dirs) == 0 {
		return nil, errors.New("sim: Merge needs a folder to write to, and at least one to read")
	}
	if warn == nil {
		warn = func(string) {}
	}
	sources, wanted, err := readSources(ctx, dirs, warn)
	if err != nil {
		return nil, err
	}
	if m, _, _ := readManifest(out); m != nil { // checkMerge reports what is wrong with it
		if !nested(m.study().Points, wanted.study().Points) {
			return nil, refusef(out, "holds another study: %s", otherPoints)
		}
		wanted.Realizations = max(wanted.Realizations, m.Realizations)
	}
	if err := checkMerge(ctx, out, wanted, sources); err != nil {
		return nil, err
	}
	l, err := writeLedger(ctx, out, wanted, warn)
	if err != nil {
		return nil, err
	}
	defer l.close()

	if err := l.copyFrom(ctx, sources); err != nil {
		return nil, err
	}
	if err := l.decide(ctx); err != nil {
		return nil, err
	}
	result, err := l.publish(ctx)
	if err != nil {
		return nil, err
	}
	if !result.Complete() {
		return result, incomplete{text: l.describeMissing(sources)}
	}
	return result, nil
}

const otherPoints = "each has values of --n, --beta, --alpha, --sigma-ratio or --ebn0 that the other lacks"

// source is a folder that is merged.
type source struct {
	records *store.Folder
	shard   Shard
	entries []identity // zero where an entry is lost
}

// checkMerge goes through a merge without writing, to find results that disagree or do not fit on the disk.
func checkMerge(ctx context.Context, out string, wanted *manifest, sources []source) error {
	l, err := previewLedger(ctx, out, wanted)
	if err != nil {
		return err
	}
	inTables := make([]uint64, len(l.manifest.Points)) // by entry; a superseded one is in no table
	for _, entry := range l.entries {
		inTables[entry] = l.leastTableBytes(entry)
	}
	var need uint64
	err = l.eachLacking(ctx, sources, func(r store.Record) error {
		need += uint64(len(r.Payload))
		if l.study.TargetError == 0 { // with a target, the tables may leave the result out
			need += inTables[r.Point]
		}
		return nil
	})
	if err != nil {
		return err
	}
	return checkDisk(out, need)
}

// copyFrom adds the results that the ledger lacks.
func (l *ledger) copyFrom(ctx context.Context, sources []source) error {
	err := l.eachLacking(ctx, sources, func(r store.Record) error {
		l.mark(r.Key)
		return l.records.Add(r.Key, bytes.Clone(r.Payload))
	})
	if err != nil {
		return err
	}
	return l.records.Flush()
}

// eachLacking visits the results that the sources have and the ledger lacks, superseded ones included.
func (l *ledger) eachLacking(ctx context.Context, sources []source, visit func(store.Record) error) error {
	folders, places := []*store.Folder{l.records}, l.manifest.places()
	for _, s := range sources {
		folders = append(folders, s.records)
	}
	place := func(c store.Copy) int {
		if c.Folder == 0 {
			return int(c.Point)
		}
		if entries := sources[c.Folder-1].entries; int(c.Point) < len(entries) {
			if entry, known := places[entries[c.Point]]; known {
				return entry
			}
		}
		return skip
	}
	return eachOnce(ctx, folders, place, func(r store.Record) error {
		if !l.covers(r.Key) || l.has(r.Key) {
			return nil
		}
		return visit(r)
	})
}

// readSources checks that the folders are of one study, and returns the manifest of their union.
func readSources(ctx context.Context, dirs []string, warn func(string)) (sources []source, union *manifest, err error) {
	for _, dir := range dirs {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		l, err := readLedger(ctx, dir)
		if err != nil {
			return nil, nil, err
		}
		m := l.manifest
		if union == nil {
			union = new(*m)
			union.Shard, union.Engines, union.Points = Shard{0, 1}, nil, slices.Clone(m.Points)
		}
		found := m.differences(union)
		if found == "" && !nested(l.study.Points, union.study().Points) {
			found = otherPoints
		}
		if found != "" {
			return nil, nil, refusef(dir, "holds another study than %s: %s", dirs[0], found)
		}
		for _, line := range l.damage {
			warn(line)
		}
		union.Realizations = max(union.Realizations, m.Realizations)
		union.TargetError = min(union.TargetError, m.TargetError) // 0 asks for the most
		union.credit(m.Engines...)
		union.absorb(m)

		s := source{records: l.records, shard: m.Shard, entries: make([]identity, len(m.Points))}
		for id, entry := range m.places() {
			s.entries[entry] = id
		}
		// A thousand shards should not hold a thousand copies of the points.
		if last := len(sources) - 1; last >= 0 && slices.Equal(s.entries, sources[last].entries) {
			s.entries = sources[last].entries
		}
		sources = append(sources, s)
	}
	return sources, union, nil
}

// describeMissing names the realizations that are missing, and their shards if the sources agree on a count.
func (l *ledger) describeMissing(sources []source) string {
	count := 1
	for _, source := range sources {
		if stride := source.shard.stride(); count == 1 {
			count = stride
		} else if stride != 1 && stride != count {
			count = 1
			break
		}
	}
	const most = 20
	var named []string
	missing, shards := 0, map[int]bool{}
	for r := range l.realizations {
		if !l.lacks(r) {
			continue
		}
		missing++
		if missing <= most {
			named = append(named, strconv.Itoa(int(r)))
		}
		shards[int(r)%count] = true
	}
	list := func(names []string, all int) string {
		if all > most {
			return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), all-most)
		}
		return strings.Join(names, ", ")
	}
	text := fmt.Sprintf("%d of %d realizations are missing: %s", missing, slices.Max(l.wants), list(named, missing))
	if count > 1 && l.study.TargetError == 0 {
		named = nil
		for _, index := range slices.Sorted(maps.Keys(shards)) {
			named = append(named, Shard{index, count}.String())
		}
		text += "; they belong to --shard " + list(named, len(named))
	}
	return text
}
