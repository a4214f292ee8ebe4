package sim

import (
	"context"
	"errors"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/model"
)

// leastResultBytes is less than any stored result takes without its traces.
const leastResultBytes = 100

// Check returns the error with which Run would refuse a study: for its settings, its folder, or too
// little memory or disk. It changes nothing. With a nil Backend it leaves memory unchecked, as for a
// study that is to run on another machine.
func (o Options) Check(ctx context.Context, s Study) error {
	l, err := o.preview(ctx, s)
	if err != nil {
		return err
	}
	return o.checkRoom(l)
}

// preview returns the ledger that a run of the study would begin with.
func (o Options) preview(ctx context.Context, s Study) (*ledger, error) {
	if err := errors.Join(s.Validate(), o.Shard.validate()); err != nil {
		return nil, err
	}
	return previewLedger(ctx, o.Dir, newManifest(s, o.Shard))
}

// checkRoom returns an error if what a ledger lacks cannot be computed or stored. Under
// Study.TargetError, only the realizations that are sure to be computed count.
func (o Options) checkRoom(l *ledger) error {
	var bytes float64
	for row, finished := range l.finished() {
		entry := l.entries[row]
		settings, p := l.settingsOf(entry), l.study.Points[row]
		each := leastResultBytes + leastStoredTraceBytes(settings, p) + l.leastTableBytes(entry)
		bytes += float64(each) * float64(l.wants[row]-finished)
	}
	if bytes == 0 {
		return nil
	}
	if o.Backend != nil {
		if _, err := newPlanner(o.Backend, o.Memory).groups(l.manifest); err != nil {
			return err
		}
	}
	return checkDisk(l.dir, uint64(min(bytes, 1<<63)))
}

// leastTableBytes returns what one result adds at least to the tables and the traces folder.
func (l *ledger) leastTableBytes(entry int) uint64 {
	const cellBytes = 8 + 1 // a number in realizations.npy, and a comma in realizations.csv
	bytes := uint64(cellBytes * len(sampleColumns()))
	if l.study.Traces {
		p := model.Params(l.manifest.Points[entry].storedPoint)
		settings := l.settingsOf(entry)
		bytes += exportedTraceBytes(settings, p, mcmc.Records(settings, p.K()+p.N))
	}
	return bytes
}

// checkDisk returns an error unless so many bytes can be written into a run's folder, if it has one.
func checkDisk(dir string, bytes uint64) error {
	if dir == "" {
		return nil
	}
	switch err := atomicfile.CheckFolder(dir, bytes); {
	case err == nil || atomicfile.OutOfSpace(err):
		return err
	case errors.Is(err, atomicfile.ErrTooLarge):
		return refusef(dir, "cannot hold this study, since %v; lower --realizations, do without --traces "+
			"or --spin-samples, or choose a folder on a larger disk", err)
	default:
		return refusef(dir, "cannot be written to: %v; choose another folder", err)
	}
}
