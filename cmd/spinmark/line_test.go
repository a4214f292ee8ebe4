package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// withProbe adds a command that prints what it was given.
func withProbe(t *testing.T) {
	before := commands
	t.Cleanup(func() { commands = before })
	commands = append(slices.Clone(before), func() *cli.Command {
		return &cli.Command{
			Name: "probe", ArgsUsage: "FIRST [SECOND]",
			Flags: slices.Concat(modelFlags(), backendFlags(), []cli.Flag{
				&cli.IntFlag{Name: "count"}, &cli.Uint64Flag{Name: "seed"}, &cli.StringFlag{Name: "out"}, &cli.DurationFlag{Name: "wait"},
			}),
			Action: func(c *cli.Context) error {
				g, err := readModel(c)
				if err == nil {
					fmt.Fprint(c.App.Writer, c.Args().Slice(), c.Int("count"), g.EbN0[:1], g.Coupling, g.Informed)
				}
				return err
			},
		}
	})
}

func TestLineIsReadAsMeant(t *testing.T) {
	withProbe(t)
	for line, want := range map[string]string{
		"a":                                   "[a] 0 [0] [1.5] false",
		"a --informed b --count 010":          "[a b] 10 [0] [1.5] true",
		"--ebn0 -4:0:1 a --alpha0=2":          "[a] 0 [-4] [2] false",
		"-count 1 --count=2 --alpha 1,3 help": "[help] 2 [0] [1 3] false",
		"--informed=false -- --help -x":       "[--help -x] 0 [0] [1.5] false",
	} {
		if got := succeed(t, strings.Fields("probe "+line)...).Stdout; got != want {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}

func TestBadLineIsRefusedByName(t *testing.T) {
	withProbe(t)
	for line, mention := range map[string]string{
		"prob":                           "did you mean probe?",
		"help nothing":                   `"nothing"`,
		"--count 1 probe":                "--count",
		"--version probe":                `"probe"`,
		"probe":                          "needs FIRST",
		"probe a b c":                    `"c"`,
		"probe a --bata 1":               "--bata; did you mean --beta?",
		"probe a --count":                "--count needs a value",
		"probe a --out --informed":       "--out needs a value",
		"probe a --out=":                 "--out",
		"probe a --count 0x10":           "--count",
		"probe a --count 1.5":            "--count",
		"probe a --seed -1":              "--seed",
		"probe a --alpha0 NaN":           "--alpha0",
		"probe a --alpha0 1,2":           "one value",
		"probe a --ebn0 5:1:1":           "--ebn0",
		"probe a --informed=maybe":       "--informed",
		"probe a --backend gpu":          "auto, cpu or cuda",
		"probe a --memory 1,5GiB":        "--memory",
		"probe a --memory 0":             "--memory",
		"probe a --devices -1":           "--devices",
		"probe a --wait 5":               "--wait",
		"probe a --alpha 0:1:0.0001":     "points",
		"completion csh":                 `"csh"`,
		"probe a --seed 1" + twentyZeros: "64 bits",
	} {
		refuse(t, mention, strings.Fields(line)...)
	}
}

const twentyZeros = "00000000000000000000"

func TestExitCodes(t *testing.T) {
	for want, errs := range map[int][]error{
		1:  {errors.New("disk"), context.Canceled},
		2:  {badInputf("no"), fmt.Errorf("in: %w", &model.ParamError{}), fmt.Errorf("in: %w", &backend.MemoryError{})},
		75: {stoppedf("saved: %w", context.Canceled)},
	} {
		for _, err := range errs {
			if got := conclude(io.Discard, err); got != want {
				t.Errorf("%v exits %d, want %d", err, got, want)
			}
		}
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	overview := succeed(t).Stdout
	for _, name := range commandNames(newApp(io.Discard, io.Discard)) {
		help := succeed(t, name, "--nonsense", "--help").Stdout
		if !strings.Contains(overview, name) || strings.Count(help, "spinmark "+name) < 3 { // its name, its usage, an example
			t.Errorf("%s is not listed, or has no example:\n%s", name, help)
		}
		if succeed(t, "help", name).Stdout != help {
			t.Errorf("help %s differs from %[1]s --help", name)
		}
	}
	if help := succeed(t, "simulate", "--help").Stdout; !strings.Contains(help, "--n SIZES") {
		t.Errorf("--n is not listed as it is typed:\n%s", help)
	}
	if got := succeed(t, "--version").Stdout; !strings.Contains(got, fmt.Sprintf("(sampler %d)", backend.SamplerVersion)) {
		t.Errorf("--version printed %q", got)
	}
}

func TestBashCompletes(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("bash is not installed")
	}
	withProbe(t)
	script := succeed(t, "completion", "bash").Stdout +
		`COMP_WORDS=(spinmark "$@"); COMP_CWORD=$#; _spinmark; printf %s "${COMPREPLY[*]}"`
	for typed, want := range map[string]string{
		"prob": "probe", "probe a --al": "--alpha0 --alpha", "probe --backend c": "cpu cuda", "probe --out r": "",
	} {
		got, err := exec.Command("bash", append([]string{"-c", script, "bash"}, strings.Fields(typed)...)...).CombinedOutput()
		if err != nil || string(got) != want {
			t.Errorf("%s completes to %q, %v; want %q", typed, got, err, want)
		}
	}
}
