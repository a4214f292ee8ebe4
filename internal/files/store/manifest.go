package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
)

// The manifest is kept twice, since it is the one thing that cannot be recomputed.
const (
	manifestFile = "manifest.json"
	stateDir     = "state"
	spareFile    = stateDir + "/manifest.spare"
)

// ErrNoManifest is returned for a folder without a readable manifest.
var ErrNoManifest = errors.New("no readable " + manifestFile)

var (
	manifestHead = regexp.MustCompile(`^\{\n  "format": \d+,\n  "sha256": "([0-9a-f]{64})",`)
	formatField  = regexp.MustCompile(`"format"\s*:\s*(\d{1,9})`)
)

// sealManifest puts the format and a checksum of all that follows at the head of a JSON object.
func sealManifest(manifest any) ([]byte, error) {
	object, err := json.MarshalIndent(manifest, "", "  ")
	if err != nil {
		return nil, err
	}
	body := append(object[1:], '\n')
	return fmt.Appendf(nil, "{\n  \"format\": %d,\n  \"sha256\": \"%x\",%s", Format, checksum(Format, body), body), nil
}

// readSealed returns the file's content if it is intact, and nil if it is missing or damaged.
func readSealed(dir, name string) ([]byte, error) {
	content, err := os.ReadFile(filepath.Join(dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, &Error{dir, "cannot be read: " + err.Error()}
	}
	content = bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")) // as Git on Windows leaves it
	field := formatField.FindSubmatch(content)
	if field == nil {
		return nil, nil
	}
	// A later format may be sealed in another way, so its number counts before the checksum does.
	format, _ := strconv.Atoi(string(field[1]))
	if format > Format && !differsOnlyInFormat(dir, content) {
		return nil, newerFormat(dir, name, uint32(format))
	}
	head := manifestHead.FindSubmatch(content)
	if format < 1 || format > Format || head == nil || string(head[1]) != fmt.Sprintf("%x", checksum(format, content[len(head[0]):])) {
		return nil, nil
	}
	return content, nil
}

// checksum covers the number of the format too, from format 3 on.
func checksum(format int, body []byte) [sha256.Size]byte {
	if format >= 3 {
		body = append([]byte(strconv.Itoa(format)), body...)
	}
	return sha256.Sum256(body)
}

// differsOnlyInFormat tells whether a copy of the manifest is this content in a known format.
// This is how damage to that number is told from a newer format.
func differsOnlyInFormat(dir string, content []byte) bool {
	known := formatField.ReplaceAll(content, fmt.Appendf(nil, `"format": %d`, Format))
	return slices.ContainsFunc([]string{manifestFile, spareFile}, func(name string) bool {
		other, _ := os.ReadFile(filepath.Join(dir, name))
		return bytes.Equal(other, known)
	})
}

// ReadManifest fills manifest from the first intact copy, and describes a copy that is not.
func ReadManifest(dir string, manifest any) (damage []string, err error) {
	var intact []byte
	for _, name := range []string{manifestFile, spareFile} {
		content, err := readSealed(dir, name)
		if err != nil {
			return nil, err
		}
		path := filepath.Join(dir, name)
		if content == nil && exists(path) {
			damage = append(damage, path+" is damaged")
		}
		if intact == nil {
			intact = content
		}
	}
	if intact == nil {
		return damage, ErrNoManifest
	}
	return damage, json.Unmarshal(intact, manifest)
}

// WriteManifest stores both copies of the manifest, which must marshal as a JSON object with fields.
func (l *Lock) WriteManifest(manifest any) error {
	content, err := sealManifest(manifest)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(l.dir, stateDir), 0o777); err != nil {
		return atomicfile.WriteError(filepath.Join(l.dir, stateDir), err)
	}
	for _, name := range []string{manifestFile, spareFile} {
		path := filepath.Join(l.dir, name)
		if old, _ := os.ReadFile(path); bytes.Equal(old, content) {
			continue
		}
		if err := atomicfile.Write(path, func(w io.Writer) error { _, err := w.Write(content); return err }); err != nil {
			return err
		}
	}
	return nil
}

// CheckVacant returns nil if a study can take a folder that has no readable manifest: the folder
// holds pieces of this very study, or else nothing that the study would write.
func CheckVacant(dir string, id ID, outputs ...string) error {
	if paths, _ := listPieces(filepath.Join(dir, resultsDir)); len(paths) > 0 {
		if s, err := newScanner(paths[0], id); err == nil {
			if own, _ := s.next(); own {
				return nil
			}
		}
	}
	for _, name := range append([]string{manifestFile, stateDir}, outputs...) {
		entries, err := os.ReadDir(filepath.Join(dir, name))
		if empty := err == nil && len(entries) == 0; !empty && exists(filepath.Join(dir, name)) {
			return &Error{dir, fmt.Sprintf("already holds %s, but no intact manifest of a run; choose another folder", name)}
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
