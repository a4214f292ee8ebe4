package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
)

const (
	resultsDir     = stateDir + "/results"
	checkpointsDir = stateDir + "/checkpoints"
)

// Folder is the records of one study. It is safe for concurrent use. The zero value keeps results
// in memory, and takes no checkpoints.
type Folder struct {
	dir   string
	id    ID
	owner *owner // nil unless the folder is open for writing

	// Damage describes each piece that failed its checks when the folder was opened.
	Damage []string

	mu           sync.Mutex
	points       int // one more than the highest Key.Point that was found
	serial       int // the highest number that a piece has
	results      []piece
	pending      []Record // results that are not yet in a piece
	pendingBytes int64
	checkpoints  map[Key]checkpoint
	uses         map[string]int // how many of the checkpoints each piece holds
}

type piece struct {
	path    string
	first   Key
	intact  int
	damaged bool
}

// Read checks every piece and calls found for each intact result. It changes nothing and takes no
// lock, so the folder may be in use.
func Read(dir string, id ID, found func(Key)) (*Folder, error) {
	f := &Folder{dir: dir, id: id, checkpoints: map[Key]checkpoint{}, uses: map[string]int{}}
	// Checkpoints go first: a running process removes one only after it has stored the result.
	_, err := f.check(checkpointsDir, func(s *scanner) {
		if old, ok := f.checkpoints[s.record.Key]; !ok || s.record.Step > old.step {
			f.checkpoints[s.record.Key] = checkpoint{s.path, s.offset - s.record.size(), s.record.Step}
		}
	})
	if err != nil {
		return nil, err
	}
	f.results, err = f.check(resultsDir, func(s *scanner) {
		delete(f.checkpoints, s.record.Key)
		found(s.record.Key)
	})
	for _, c := range f.checkpoints {
		f.uses[c.path]++
	}
	return f, err
}

// Open is Read for the holder of the lock. It also drops what is damaged or no longer needed.
func (l *Lock) Open(id ID, found func(Key)) (*Folder, error) {
	f, err := Read(l.dir, id, found)
	if err != nil {
		return nil, err
	}
	f.owner = l.owner
	atomicfile.RemoveLeftovers(l.dir)
	for _, name := range []string{stateDir, resultsDir, checkpointsDir} {
		dir := filepath.Join(l.dir, name)
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return nil, unwritable(l.dir, err)
		}
		atomicfile.RemoveLeftovers(dir)
	}
	for _, p := range f.results {
		if p.damaged {
			if err := f.salvage(p); err != nil {
				return nil, err
			}
		}
	}
	f.results = slices.DeleteFunc(f.results, func(p piece) bool { return p.intact == 0 })
	paths, err := listPieces(filepath.Join(l.dir, checkpointsDir))
	for _, path := range paths {
		f.removeIfUnused(path)
	}
	return f, err
}

// Points returns how many points the records that were found at opening imply.
func (f *Folder) Points() int { return f.points }

// salvage rewrites a piece with its intact records alone.
func (f *Folder) salvage(p piece) error {
	if p.intact == 0 {
		return os.Remove(p.path)
	}
	s, err := newScanner(p.path, f.id)
	if err != nil {
		return err
	}
	return writePiece(p.path, f.id, p.intact, func(int) (Record, error) { return s.expect() })
}

// check scans the pieces of one kind, and calls visit at each intact record.
func (f *Folder) check(kind string, visit func(*scanner)) ([]piece, error) {
	paths, err := listPieces(filepath.Join(f.dir, kind))
	if err != nil {
		return nil, err
	}
	var pieces []piece
	for _, path := range paths {
		f.serial = max(f.serial, serialOf(path))
		p, err := f.checkPiece(path, visit)
		if errors.Is(err, fs.ErrNotExist) {
			continue // a running process has replaced it
		} else if err != nil {
			return nil, err
		}
		pieces = append(pieces, p)
	}
	return pieces, nil
}

func (f *Folder) checkPiece(path string, visit func(*scanner)) (piece, error) {
	p := piece{path: path}
	s, err := newScanner(path, f.id)
	if err != nil {
		return p, err
	}
	h, sound, err := s.header()
	switch {
	case err != nil:
		return p, err
	case sound && h.format > Format:
		return p, newerFormat(f.dir, path, h.format)
	case sound && h.id != f.id:
		return p, &Error{f.dir, fmt.Sprintf("holds %s, which belongs to another study; move that file away", path)}
	}
	for ; ; p.intact++ {
		if more, err := s.next(); err != nil {
			return p, err
		} else if !more {
			break
		}
		if p.intact == 0 {
			p.first = s.record.Key
		}
		f.points = max(f.points, int(s.record.Point)+1)
		visit(s)
	}
	p.damaged = !sound || s.skipped > 0 || p.intact != int(h.count)
	if p.damaged {
		loss := fmt.Sprintf("%d of its %d records are lost", int(h.count)-p.intact, h.count)
		if !sound {
			loss = fmt.Sprintf("its header is lost and %d records are intact", p.intact)
		}
		f.Damage = append(f.Damage, path+" is damaged: "+loss)
	}
	return p, nil
}

func listPieces(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var paths []string
	for _, entry := range entries {
		if serialOf(entry.Name()) > 0 {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths, err
}

// serialOf returns the number in a piece's name, and 0 for any other file.
func serialOf(path string) int {
	digits, isPiece := strings.CutSuffix(filepath.Base(path), pieceSuffix)
	if serial, err := strconv.Atoi(digits); isPiece && err == nil {
		return serial
	}
	return 0
}

// newPath names the next piece. The caller holds the mutex.
func (f *Folder) newPath(kind string) string {
	f.serial++
	return filepath.Join(f.dir, kind, fmt.Sprintf("%06d%s", f.serial, pieceSuffix))
}
