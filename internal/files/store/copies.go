package store

import (
	"container/heap"
	"slices"
)

// Copy is a result as one folder holds it.
type Copy struct {
	Record
	Folder int    // its place among the folders that were given
	Path   string // of its piece, or "" in memory
}

// EachRealization visits the stored results of some folders, all those of one realization at a
// time and in rising order. Results that are stored more than once come as often. They are valid
// during the call alone. Memory goes only to pieces whose keys interleave.
func EachRealization(folders []*Folder, visit func([]Copy) error) error {
	var queue cursors
	for i, f := range folders {
		queue = append(queue, f.cursors(i)...)
	}
	heap.Init(&queue)

	var copies []Copy
	var payloads []byte
	for len(queue) > 0 {
		c := queue[0]
		r, err := c.read()
		if err != nil {
			return err
		}
		payloads = append(payloads, r.Payload...)
		r.Payload = slices.Clip(payloads[len(payloads)-len(r.Payload):])
		copies = append(copies, Copy{Record: r, Folder: c.folder, Path: c.path})
		if err := queue.advance(); err != nil {
			return err
		}
		if len(queue) > 0 && queue[0].key.Realization == r.Realization {
			continue
		}
		if err := visit(copies); err != nil {
			return err
		}
		copies, payloads = copies[:0], payloads[:0]
	}
	return nil
}

// cursor is a place in a piece, or in the results of a folder in memory.
// It reads nothing before its first key is due.
type cursor struct {
	piece
	folder  int
	id      ID
	key     Key
	scanner *scanner
	memory  []Record
}

func (f *Folder) cursors(folder int) (all []*cursor) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.dir == "" && len(f.pending) > 0 {
		f.sortPending()
		return []*cursor{{piece: piece{intact: len(f.pending)}, folder: folder, key: f.pending[0].Key, memory: f.pending}}
	}
	for _, p := range f.results {
		if p.intact > 0 {
			all = append(all, &cursor{piece: p, folder: folder, id: f.id, key: p.first})
		}
	}
	return all
}

func (c *cursor) read() (r Record, err error) {
	switch {
	case c.memory != nil:
		return c.memory[0], nil
	case c.scanner != nil:
		return c.scanner.record, nil
	}
	if c.scanner, err = newScanner(c.path, c.id); err != nil {
		return r, err
	}
	return c.scanner.expect()
}

// cursors is a heap, with the least key first.
type cursors []*cursor

// advance moves the first cursor past the record that it has read.
func (q *cursors) advance() error {
	c := (*q)[0]
	c.intact--
	switch {
	case c.intact == 0:
		heap.Pop(q)
		return nil
	case c.memory != nil:
		c.memory = c.memory[1:]
	default:
		if _, err := c.scanner.expect(); err != nil {
			return err
		}
	}
	r, err := c.read()
	c.key = r.Key
	heap.Fix(q, 0)
	return err
}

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
