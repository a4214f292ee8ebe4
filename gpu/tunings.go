//go:build cuda

package gpu

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/kernels"
)

// tuningKey is all that the fastest way is taken to depend on.
type tuningKey struct {
	Work   string `json:"work"`   // the device, the kernels and the shape
	Chains int    `json:"chains"` // that are active, rounded up to a power of four
}

var kernelDigest = sync.OnceValue(func() uint32 { return crc32.ChecksumIEEE([]byte(kernels.PTX + kernels.TensorPTX)) })

func newTuningKey(d *device, s backend.Shape, active int) tuningKey {
	key := tuningKey{Chains: 1}
	key.Work = fmt.Sprintf("%s, CUDA %s, kernels %08x, K=%d N=%d chains=%d prior=%v informed=%v update=%d",
		d.Name, d.Driver, kernelDigest(), s.K, s.N, s.Chains, s.Prior, s.Informed, s.Update)
	for key.Chains < active {
		key.Chains *= 4
	}
	return key
}

type tuning struct {
	tuningKey
	way
}

// tunings remembers the fastest ways, across runs. The file is only a cache: one that is missing,
// damaged or of another version costs a new timing, and a failure to write it is ignored.
type tunings struct {
	mutex   sync.Mutex
	path    string // "" for none
	known   []tuning
	initial int // so many of them were read from the file
}

// tuningFile has its version in its name.
const tuningFile = "gpu-tuning-1.json"

func (t *tunings) load() {
	dir, err := os.UserCacheDir()
	if err != nil {
		return
	}
	t.path = filepath.Join(dir, "spinmark", tuningFile)
	if data, err := os.ReadFile(t.path); err != nil || json.Unmarshal(data, &t.known) != nil {
		t.known = nil
	}
	t.initial = len(t.known)
}

func (t *tunings) find(key tuningKey) (way, bool) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, entry := range slices.Backward(t.known) {
		if entry.tuningKey == key {
			return entry.way, true
		}
	}
	return way{}, false
}

// atStart returns what was known of some work when the backend was opened. A plan rests on that
// alone, so that it does not change during a run.
func (t *tunings) atStart(work string) (ways []way) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, entry := range t.known[:t.initial] {
		if entry.Work == work {
			ways = append(ways, entry.way)
		}
	}
	return ways
}

func (t *tunings) remember(key tuningKey, best way) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.known = append(t.known, tuning{key, best})
	data, err := json.MarshalIndent(t.known, "", "  ")
	if err == nil && t.path != "" && os.MkdirAll(filepath.Dir(t.path), 0o777) == nil {
		_ = os.WriteFile(t.path, data, 0o666) // a reader that meets half of it takes it for damaged
	}
}
