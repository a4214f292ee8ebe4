package sim

import (
	"bytes"
	"context"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/internal/infer/upgrade"
)

// inherit gives each row the results that its point has under a lower cap on the sweeps, where they
// did not reach that cap. Computing them again would give the same.
func (l *ledger) inherit(ctx context.Context) error {
	heirs := l.heirs()
	if len(heirs) == 0 {
		return nil
	}
	own, result := func(c store.Copy) int { return int(c.Point) }, core.NewResult()
	err := eachOnce(ctx, []*store.Folder{l.records}, own, func(r store.Record) error {
		row, wanted := heirs[int(r.Point)]
		if !wanted || !l.covers(r.Key) || l.has(l.key(r.Realization, row)) {
			return nil
		}
		if err := upgrade.Result(r.Payload, result); err != nil || result.Values[core.Capped] == 1 {
			return err
		}
		l.mark(l.key(r.Realization, row))
		return l.records.Add(l.key(r.Realization, row), bytes.Clone(r.Payload))
	})
	if err == nil {
		err = l.records.Flush()
	}
	if err != nil {
		return err
	}
	return l.decide(ctx)
}

// heirs returns, for each superseded entry, the unfinished row that can inherit from it.
func (l *ledger) heirs() map[int]int {
	rowOf, heirs, finished := map[storedPoint]int{}, map[int]int{}, l.finished()
	for row, p := range l.study.Points {
		if finished[row] < l.wants[row] {
			rowOf[storedPoint(p)] = row
		}
	}
	for entry, e := range l.manifest.Points {
		row, unfinished := rowOf[e.storedPoint]
		if !unfinished || entry == l.entries[row] {
			continue
		}
		if p := l.study.Points[row]; mcmc.SameUpToCap(l.settingsOf(entry), l.settingsOf(l.entries[row]), p.K()+p.N) {
			heirs[entry] = row
		}
	}
	return heirs
}
