package oracle_test

import (
	"testing"

	"github.com/spinmark/spinmark/backend/backendtest"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

func TestMultiplier(t *testing.T) { backendtest.RunMultiplier(t, oracle.New(), 5) }
