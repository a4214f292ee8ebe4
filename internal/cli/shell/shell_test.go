//go:build unix

package shell

import (
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestShellReadsTheSameWords(t *testing.T) {
	word := rapid.StringOf(rapid.RuneFrom([]rune("a-=~ '\"\\$(){}*?#;!%\nβ")))
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(word, 1, 5).Draw(t, "words")
		out, err := exec.Command("sh", "-c", `printf '%s|' `+Join(words...)).Output()
		if want := strings.Join(words, "|") + "|"; err != nil || string(out) != want {
			t.Fatalf("got %q, %v; want %q", out, err, want)
		}
	})
}
