package store

import (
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
	if err := f.owner.check(); err != nil {
		return err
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
