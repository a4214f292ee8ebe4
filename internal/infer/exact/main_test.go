package exact

import (
	"flag"
	"testing"
)

// TestMain seeds the property tests; -rapid.seed overrides it.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the rapid package defines the flag
	m.Run()
}
