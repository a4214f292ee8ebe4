package oracle_test

import (
	"testing"

	"github.com/spinmark/spinmark/backend/backendtest"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

func TestContract(t *testing.T) { backendtest.Run(t, oracle.New(), 0) }
