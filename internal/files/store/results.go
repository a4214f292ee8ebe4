package store

import (
	"bytes"
	"container/heap"
	"fmt"
	"slices"
)

// pieceBytes bounds the results that wait in memory.
const pieceBytes = 4 << 20

// Add takes a result and its payload. It is on disk after the next Flush, or sooner.
func (f *Folder) Add(key Key, payload []byte) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	r := Record{Key: key, Payload: payload}
	f.pending = append(f.pending, r)
	f.pendingBytes += r.size()
	if f.pendingBytes < pieceBytes {
		return nil
	}
	return f.flush()
}

// Flush writes the results that wait, and then drops the checkpoints that they replace.
func (f *Folder) Flush() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.flush()
}

func (f *Folder) flush() error {
	if f.dir == "" || len(f.pending) == 0 {
		return nil
	}
	f.sortPending()
	p := piece{path: f.newPath(resultsDir), first: f.pending[0].Key, intact: len(f.pending)}
	if err := writePiece(p.path, f.id, p.intact, func(i int) (Record, error) { return f.pending[i], nil }); err != nil {
		return err
	}
	f.results = append(f.results, p)
	for _, r := range f.pending {
		f.release(r.Key)
	}
	f.pending, f.pendingBytes = nil, 0
	return nil
}

func (f *Folder) sortPending() {
	slices.SortFunc(f.pending, func(a, b Record) int { return a.compare(b.Key) })
}

// Each visits the stored results by realization and then by point. The payload is valid during
// the call alone.
func (f *Folder) Each(visit func(Record) error) error {
	if f.dir != "" {
		return EachOnce([]*Folder{f}, visit)
	}
	f.mu.Lock()
	f.sortPending()
	records := f.pending
	f.mu.Unlock()
	for _, r := range records {
		if err := visit(r); err != nil {
			return err
		}
	}
	return nil
}

// EachOnce is Each over several folders of one study. A result that is stored more than once is
// visited once, and its copies must be equal. Memory goes only to pieces whose keys interleave.
func EachOnce(folders []*Folder, visit func(Record) error) error {
	var queue cursors
	for _, f := range folders {
		f.mu.Lock()
		for _, p := range f.results {
			if p.intact > 0 {
				queue = append(queue, &cursor{piece: p, id: f.id, key: p.first})
			}
		}
		f.mu.Unlock()
	}
	heap.Init(&queue)

	var last Record
	var lastPath string
	for len(queue) > 0 {
		c := queue[0]
		r, err := c.read()
		if err != nil {
			return err
		}
		switch {
		case lastPath == "" || r.Key != last.Key:
			last.Key, last.Payload, lastPath = r.Key, append(last.Payload[:0], r.Payload...), c.path
			err = visit(r)
		case !bytes.Equal(r.Payload, last.Payload):
			err = fmt.Errorf("%s and %s disagree on realization %d, which a seed should fix; "+
				"run spinmark selftest on the machines that made them", lastPath, c.path, r.Realization)
		}
		if err != nil {
			return err
		}
		c.intact--
		if c.intact == 0 {
			heap.Pop(&queue)
			continue
		}
		if r, err = c.scanner.expect(); err != nil {
			return err
		}
		c.key = r.Key
		heap.Fix(&queue, 0)
	}
	return nil
}

// cursor is a place in a piece. It reads nothing before its first key is due.
type cursor struct {
	piece
	id      ID
	key     Key
	scanner *scanner
}

func (c *cursor) read() (r Record, err error) {
	if c.scanner != nil {
		return c.scanner.record, nil
	}
	if c.scanner, err = newScanner(c.path, c.id); err != nil {
		return r, err
	}
	return c.scanner.expect()
}

type cursors []*cursor

func (q cursors) Len() int           { return len(q) }
func (q cursors) Less(i, j int) bool { return q[i].key.compare(q[j].key) < 0 }
func (q cursors) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *cursors) Push(c any)        { *q = append(*q, c.(*cursor)) }

func (q *cursors) Pop() any {
	last := len(*q) - 1
	c := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return c
}
