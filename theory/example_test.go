package theory_test

import (
	"context"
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

// A decoder that overrates the image's coupling makes RS unstable in a narrow window.
func ExampleScan() {
	p := theory.Params{Load: 1, TrueCoupling: 1.5, Coupling: 3, NoiseRatio: 1}
	line, err := theory.Scan(context.Background(), p, 0, 10)
	if err != nil {
		log.Fatal(err)
	}
	for _, window := range line.Unstable {
		fmt.Printf("%.4f to %.4f dB\n", window.From, window.To)
	}
	// Output: 4.9388 to 5.4538 dB
}

func ExampleSolveOneRSB() {
	all, err := theory.Solve(theory.Params{Load: 1, EbN0: 5.2, TrueCoupling: 1.5, Coupling: 3, NoiseRatio: 1})
	if err != nil {
		log.Fatal(err)
	}
	broken, err := theory.SolveOneRSB(all.Dominant())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("BER %.4f (RS: %.4f), s = %.3f\n", broken.MessageBER, broken.RS.MessageBER, broken.Parisi)
	// Output: BER 0.0762 (RS: 0.0785), s = 0.872
}
