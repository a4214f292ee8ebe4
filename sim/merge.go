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
// realizations of them all. The folders are only read. Warn, which may be nil, is told of damage.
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
	if m, _, _ := readManifest(out); m != nil { // writeLedger reports what is wrong with it
		wanted.Realizations = max(wanted.Realizations, m.Realizations)
	}
	l, err := writeLedger(out, wanted, warn)
	if err != nil {
		return nil, err
	}
	defer l.close()

	folders := []*store.Folder{l.records}
	for _, source := range sources {
		folders = append(folders, source.records)
	}
	if err := store.EachOnce(folders, func(r store.Record) error {
		if err := ctx.Err(); err != nil || !l.covers(r.Key) || l.has(r.Key) {
			return err
		}
		l.mark(r.Key)
		return l.records.Add(r.Key, bytes.Clone(r.Payload))
	}); err != nil {
		return nil, err
	}
	if err := l.records.Flush(); err != nil {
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

// readSources checks that the folders are of one study, and returns the manifest of their union.
func readSources(ctx context.Context, dirs []string, warn func(string)) (sources []*ledger, union *manifest, err error) {
	for _, dir := range dirs {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		source, err := readLedger(dir)
		if err != nil {
			return nil, nil, err
		}
		if union == nil {
			union = new(*source.manifest)
			union.Shard, union.Engines = Shard{0, 1}, nil
		}
		if found := source.manifest.differences(union); found != "" {
			return nil, nil, refusef(dir, "holds another study than %s: %s", dirs[0], found)
		}
		for _, line := range source.damage {
			warn(line)
		}
		union.Realizations = max(union.Realizations, source.manifest.Realizations)
		union.credit(source.manifest.Engines...)
		// A thousand shards should not hold a thousand copies of the points.
		sources = append(sources, &ledger{records: source.records, manifest: &manifest{Shard: source.manifest.Shard}})
	}
	return sources, union, nil
}

// describeMissing names the realizations that are missing, and their shards if the sources agree on a count.
func (l *ledger) describeMissing(sources []*ledger) string {
	count := 1
	for _, source := range sources {
		if stride := source.manifest.Shard.stride(); count == 1 {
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
	text := fmt.Sprintf("%d of %d realizations are missing: %s", missing, l.study.Realizations, list(named, missing))
	if count > 1 {
		named = nil
		for _, index := range slices.Sorted(maps.Keys(shards)) {
			named = append(named, Shard{index, count}.String())
		}
		text += "; they belong to --shard " + list(named, len(named))
	}
	return text
}
