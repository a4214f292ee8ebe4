package theory_test

import (
	"fmt"
	"log"

	"github.com/spinmark/spinmark/theory"
)

// At this load two solutions coexist, and message passing stops at the worse one.
func ExampleSolve() {
	all, err := theory.Solve(theory.Params{Load: 1.3, EbN0: 7, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1})
	if err != nil {
		log.Fatal(err)
	}
	best, reached := all.Dominant(), all.AMP()
	fmt.Printf("equilibrium: %s, m = %.4f\n", best.Branch, best.Overlap)
	fmt.Printf("AMP: %s, m = %.4f\n", reached.Branch, reached.Overlap)
	// Output:
	// equilibrium: good, m = 0.9831
	// AMP: bad, m = 0.6823
}
