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
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/kernels"
)

// tuningKey is all that the fastest way is taken to depend on.
type tuningKey struct {
	Work   string `json:"work"`   // the device, the kernels and the shape
	Chains int    `json:"chains"` // that are active, rounded up to a power of four
	Flips  int    `json:"flips"`  // in a sweep of 1,024 bits, rounded likewise; 0, as in version 1, stands for any
}

var kernelDigest = sync.OnceValue(func() uint32 { return crc32.ChecksumIEEE([]byte(kernels.PTX + kernels.TensorPTX)) })

// newTuningKey takes the flips of message bits in a chain-sweep.
func newTuningKey(d *device, s backend.Shape, active int, flips float64) tuningKey {
	return tuningKey{
		Work: fmt.Sprintf("%s, CUDA %s, kernels %08x, K=%d N=%d chains=%d prior=%v informed=%v update=%d",
			d.Name, d.Driver, kernelDigest(), s.K, s.N, s.Chains, s.Prior, s.Informed, s.Update),
		Chains: powerOfFourAbove(float64(active)),
		Flips:  powerOfFourAbove(1024 * flips / float64(s.K)),
	}
}

func powerOfFourAbove(x float64) int {
	power := 1
	for float64(power) < x {
		power *= 4
	}
	return power
}

type tuning struct {
	tuningKey
	way
	Timed time.Time `json:"timed"` // zero in version 1
}

// tuningLife is how long a choice is trusted. Another process may have disturbed its timing.
const tuningLife = 24 * time.Hour

func (t tuning) fresh() bool { return time.Since(t.Timed).Abs() < tuningLife }

// tunings remembers the fastest ways, across runs. The file is only a cache: one that is missing
// or damaged costs a new timing, and a failure to write it is ignored.
type tunings struct {
	mutex sync.Mutex
	path  string // "" for none
	known []tuning
}

// tuningFiles have their versions in their names. The first that can be read is used, and only the newest is written.
var tuningFiles = []string{"gpu-tuning-2.json", "gpu-tuning-1.json"}

func (t *tunings) load() {
	dir, err := os.UserCacheDir()
	if err != nil {
		return
	}
	t.path = filepath.Join(dir, "spinmark", tuningFiles[0])
	for _, name := range tuningFiles {
		var known []tuning
		data, err := os.ReadFile(filepath.Join(dir, "spinmark", name))
		if err == nil && json.Unmarshal(data, &known) == nil {
			t.known = known
			return
		}
	}
}

// find returns the latest choice for a key, however old.
func (t *tunings) find(key tuningKey) (tuning, bool) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	anyRate := tuningKey{Work: key.Work, Chains: key.Chains}
	for _, entry := range slices.Backward(t.known) {
		if entry.tuningKey == key || entry.tuningKey == anyRate {
			return entry, true
		}
	}
	return tuning{}, false
}

func (t *tunings) remember(choice tuning) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.known = slices.DeleteFunc(t.known, func(old tuning) bool { return old.tuningKey == choice.tuningKey })
	t.known = append(t.known, choice)
	data, err := json.MarshalIndent(t.known, "", "  ")
	if err == nil && t.path != "" && os.MkdirAll(filepath.Dir(t.path), 0o777) == nil {
		_ = os.WriteFile(t.path, data, 0o666) // a reader that meets half of it takes it for damaged
	}
}
