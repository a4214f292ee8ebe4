package store

import "os"

type checkpoint struct {
	path   string
	offset int64
	step   uint32
}

// Steps returns how many sweeps each unfinished problem has saved.
func (f *Folder) Steps() map[Key]int {
	f.mu.Lock()
	defer f.mu.Unlock()
	steps := make(map[Key]int, len(f.checkpoints))
	for key, c := range f.checkpoints {
		steps[key] = int(c.step)
	}
	return steps
}

// Checkpoint returns the saved state of a problem that Steps lists.
func (f *Folder) Checkpoint(key Key) ([]byte, error) {
	f.mu.Lock()
	c := f.checkpoints[key]
	f.mu.Unlock()
	s, err := newScanner(c.path, f.id)
	if err != nil {
		return nil, err
	}
	s.offset = c.offset
	r, err := s.expect()
	if err == nil && r.Key != key {
		err = s.changed()
	}
	return r.Payload, err
}

// SaveCheckpoints stores the states of some problems, and then drops their earlier ones.
func (f *Folder) SaveCheckpoints(states []Record) error {
	if len(states) == 0 {
		return nil
	}
	if err := f.owner.check(); err != nil {
		return err
	}
	f.mu.Lock()
	path := f.newPath(checkpointsDir)
	f.mu.Unlock()
	if err := writePiece(path, f.id, len(states), func(i int) (Record, error) { return states[i], nil }); err != nil {
		return err
	}

	f.mu.Lock()
	defer f.mu.Unlock()
	offset := int64(headerBytes)
	for _, r := range states {
		f.release(r.Key)
		f.checkpoints[r.Key] = checkpoint{path, offset, r.Step}
		f.uses[path]++
		offset += r.size()
	}
	return nil
}

// release forgets a problem's checkpoint. The caller holds the mutex.
func (f *Folder) release(key Key) {
	if c, ok := f.checkpoints[key]; ok {
		delete(f.checkpoints, key)
		f.uses[c.path]--
		f.removeIfUnused(c.path)
	}
}

func (f *Folder) removeIfUnused(path string) {
	if f.uses[path] == 0 {
		delete(f.uses, path)
		_ = os.Remove(path) // one that stays is older than what replaced it, and the next Open tries again
	}
}
