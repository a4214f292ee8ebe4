package picture

import (
	"flag"
	"os"
	"testing"
)

// TestMain seeds the property tests; RAPID_SEED or -rapid.seed overrides it.
func TestMain(m *testing.M) {
	if os.Getenv("RAPID_SEED") == "" {
		_ = flag.Set("rapid.seed", "1") // the rapid package defines the flag
	}
	m.Run()
}
