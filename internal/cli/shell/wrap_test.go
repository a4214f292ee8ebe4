package shell

import (
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestWrapBreaksBeforeFlags(t *testing.T) {
	want := "  run 'a --b' --n 1 \\\n    --out 'it'\\''s' \\\n    --ebn0 0:10:1 --all"
	if got := Wrap("  ", `run 'a --b' --n 1 --out 'it'\''s' --ebn0 0:10:1 --all`, 23); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAWrappedCommandMeansTheSameToAShell(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.StringMatching(`(--)?( --|['"\\ a]){1,6}`), 1, 8).Draw(t, "words")
		command := Wrap("  ", `printf '%s|' `+Join(words...), rapid.IntRange(1, 40).Draw(t, "width"))
		got, err := exec.Command("sh", "-c", command).Output()
		if want := strings.Join(words, "|") + "|"; err != nil || string(got) != want {
			t.Fatalf("%s\nprinted %q, %v; want %q", command, got, err, want)
		}
	})
}
