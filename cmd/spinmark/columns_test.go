package main

import (
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestAMisspeltColumnIsRefusedBeforeAnyWork(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("PATH", t.TempDir()) // no sbatch
	typos := map[string]string{
		"simulate --columns ebn0,ber_mesage":                     "ber_message",
		"resume nowhere --columns verdikt":                       "verdict",
		"merge nowhere --out all --columns M_rs":                 "m_rs",
		"report nowhere --columns al":                            "all",
		"submit --out run --columns shard":                       "shards",
		"status nowhere --columns precent":                       "percent",
		"theory --ansatz 1rsb --columns parisi":                  "parisi_s",
		"phase --table regions --columns ebn0_form":              "ebn0_from",
		"generate --out a.npz --columns sigma":                   "sigma0",
		"embed a.png --message a --key k --out b --columns widt": "width",
		"attack a.png --out b.png --columns heigth":              "height",
		"decode a.npz --columns ber_mesage":                      "ber_message",
		"devices --columns memory":                               "memory_bytes",
		"selftest --columns varient":                             "variant",
		"bench --columns speed":                                  "speedup",
		"reproduce --out paper --columns evidance":               "evidence",
	}
	var tried []string
	for line, meant := range typos {
		refuse(t, "did you mean "+meant+"?", strings.Fields(line)...)
		tried = append(tried, strings.Fields(line)[0])
	}
	for _, command := range newApp(io.Discard, io.Discard).Commands {
		if findFlag(command, "columns") != nil && !slices.Contains(tried, command.Name) {
			t.Errorf("%s has --columns, and needs a line here", command.Name)
		}
	}
	refuse(t, "it has ebn0, beta", "phase", "--columns", "zzzzzzzz")
	refuse(t, "empty name", "theory", "--columns", "m,,q")
	refuse(t, "beside all", "theory", "--columns", "m,all")
	if entries, _ := os.ReadDir("."); len(entries) > 0 {
		t.Errorf("a refusal left %v", entries)
	}
}

func TestColumnsPickFromAnyFormat(t *testing.T) {
	line := []string{"theory", "--ebn0", "2", "--columns"}
	whole := succeed(t, "theory", "--ebn0", "2", "--format", "csv").Stdout
	row := csvRows(t, whole)[0]
	for flags, want := range map[string]string{
		"q,ebn0,q --format csv": "q,ebn0\n" + row["q"] + ",2\n",
		"q,ebn0 --format json":  "[\n  {\"q\": " + row["q"] + ", \"ebn0\": 2}\n]\n",
		"branch,ebn0":           "branch  ebn0\nmain       2\n",
		"all --format csv":      whole,
	} {
		if got := succeed(t, append(line, strings.Fields(flags)...)...).Stdout; got != want {
			t.Errorf("--columns %s gave\n%swant\n%s", flags, got, want)
		}
	}
	if got := firstLine(succeed(t, append(line, "all")...).Stdout); strings.Join(strings.Fields(got), ",") != firstLine(whole) {
		t.Errorf("--columns all gave %s", got)
	}
}

func TestColumnsOfASummary(t *testing.T) {
	dir := t.TempDir()
	study := writeStudyFile(t, "columns = ['ebn0', 'm', 'm_rs', 'ber_message']")
	got := succeed(t, tinyStudy("--ebn0", "3,14", "--out", dir, "--config", study)...).Stdout
	alike := regexp.MustCompile(`^ebn0 +m +m_rs +ber_message\n +3  0\.\d{3} ± 0\.\d{3}  0\.\d{3} .*\n +14 .* < 0\.\d+\n$`)
	if !alike.MatchString(got) {
		t.Errorf("got\n%s", got)
	}
	if header := firstLine(summaryOf(t, dir)); header != strings.Join(summaryColumns(), ",") {
		t.Errorf("summary.csv has the columns %s", header)
	}
	got = succeed(t, "report", dir, "--columns", "m,m_err").Stdout
	if !regexp.MustCompile(`\n0\.\d{3} +0\.\d{3}\n`).MatchString(got) {
		t.Errorf("an error with a column of its own:\n%s", got)
	}
}

func TestColumnsOfDecode(t *testing.T) {
	pick := func(columns string) []map[string]string {
		return csvRows(t, succeed(t, "decode", tinyInstance, "--method", "amp", "--informed", "--sigma", "1",
			"--format", "csv", "--columns", columns).Stdout)
	}
	one, each := pick("method,k,text"), pick("index,method")
	if len(one) != 1 || len(one[0]) != 3 || one[0]["method"] != "amp" {
		t.Errorf("quantities gave %v", one)
	}
	if len(each) != len(pick("all")) || each[1]["index"] != "1" || each[1]["method"] != "amp" {
		t.Errorf("sites gave %v", each)
	}
}

func TestALinearDecoderExpectsNothingOfTheImage(t *testing.T) {
	line := []string{"decode", tinyInstance, "--method", "lmmse", "--format", "csv", "--columns"}
	row := csvRows(t, succeed(t, append(line, "ber_message_expected,ber_image_expected")...).Stdout)[0]
	if row["ber_message_expected"] == "" || row["ber_image_expected"] != "" {
		t.Errorf("got %v", row)
	}
}

func TestEveryColumnOfTheClaimsCanBeNamed(t *testing.T) {
	got := succeed(t, "reproduce", "--figure", "3", "--format", "csv", "--out", t.TempDir()).Stdout
	if want := strings.Join(claimsOutput.columns, ","); firstLine(got) != want {
		t.Errorf("the columns are %s, and claimsOutput has %s", firstLine(got), want)
	}
}
