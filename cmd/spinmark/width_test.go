package main

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func expectFit(t *testing.T, what, screen string) {
	t.Helper()
	for line := range strings.SplitSeq(screen, "\n") {
		unbroken := runtime.GOOS == "windows" && strings.HasPrefix(line, commandIndent+"spinmark ")
		if utf8.RuneCountInString(line) > 80 && !unbroken {
			t.Errorf("%s: this line is too wide:\n%s", what, line)
		}
	}
}

// tableLines run in this order, and print each kind of table. LONG stands for a long name.
var tableLines = []string{
	"theory --ebn0 2,16",
	"theory --beta 1.3,1.5 --alpha 1.5,2.25 --sigma-ratio 0.875,1 --ebn0 7.125 --all",
	"theory --alpha 3 --ebn0 4 --ansatz 1rsb",
	"phase --alpha 3,3.125 --beta 1,1.05 --ebn0 4:6:1",
	"phase --alpha 3 --ebn0 4:6:1 --table regions",
	"phase --alpha 3 --ebn0 4:6:1 --table grid",
	"simulate --n 32 --ebn0 12 --realizations 2 --burn-in 0 --sweeps 50 --out LONG",
	"resume LONG --realizations 3",
	"merge LONG --out LONG-merged",
	"report LONG LONG-merged --out both",
	"status LONG LONG-merged",
	"generate --n 64 --seed 18446744073709551615 --out LONG.npz --force",
	"decode LONG.npz --sweeps 50 --rungs 1",
	"embed picture.jpg --message hi --key k --out LONG.png --force",
	"attack LONG.png --ebn0 10 --out LONG-noisy.png --force",
	"decode LONG-noisy.png --key k --method amp",
	"devices",
	"selftest --isa portable",
	"bench --backend cpu --workload small --sweeps 2 --threads 1",
	"reproduce --figure 3 --out paper",
}

func TestEveryTableFitsATerminal(t *testing.T) {
	picture, dir := dataFileBytes(t, smallPicture), t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "picture.jpg"), picture, 0o666); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	tried := []string{"submit"} // it needs Slurm, and prints three short columns
	for _, line := range tableLines {
		args := strings.Fields(strings.ReplaceAll(line, "LONG", strings.Repeat("long-name", 5)))
		got := succeed(t, args...)
		if strings.Count(got.Stdout, "\n") < 2 {
			t.Errorf("%s printed no row:\n%s", line, got.Stdout)
		}
		expectFit(t, line, got.Screen)
		tried = append(tried, args[0])
	}
	for _, command := range newApp(io.Discard, io.Discard).Commands {
		if findFlag(command, "format") != nil && !slices.Contains(tried, command.Name) {
			t.Errorf("%s prints a table, and needs a line in tableLines", command.Name)
		}
	}
}

func TestAllHelpFitsATerminalAndListsEveryFlag(t *testing.T) {
	expectFit(t, "--help", succeed(t, "--help").Stdout)
	for _, command := range newApp(io.Discard, io.Discard).Commands {
		help := succeed(t, command.Name, "--help").Stdout
		expectFit(t, command.Name+" --help", help)
		for _, name := range flagNames(command) {
			if strings.Count(help, "\n   --"+name+" ") == 0 {
				t.Errorf("%s --help lacks --%s", command.Name, name)
			}
		}
		prose := strings.Join(strings.Fields(help), " ")
		mentioned := strings.Contains(prose, "Eb/N0") || strings.Contains(prose, "CDMA")
		if mentioned && !strings.Contains(prose, "plus −10 log₁₀ β dB") {
			t.Errorf("%s --help does not say how its Eb/N0 differs from that of CDMA", command.Name)
		}
	}
}

func TestEachFlagOfSimulateHasATopic(t *testing.T) {
	help := succeed(t, "simulate", "--help").Stdout
	if strings.Contains(help, "OPTIONS:") || !strings.Contains(help, "HARDWARE:\n   --backend NAME") {
		t.Errorf("a flag needs a place in flagTopics:\n%s", help)
	}
}

func TestAWrappedMessageKeepsItsCommandApart(t *testing.T) {
	const short = "to continue: spinmark resume run"
	long := "to continue, run the same command again, or: spinmark resume 'runs/a long name with spaces'"
	want := short + "\nto continue, run the same command again, or:\n    spinmark resume 'runs/a long name with spaces'"
	if got := wrapMessage(short + "\n" + long); got != want {
		t.Errorf("got\n%s", got)
	}
}
