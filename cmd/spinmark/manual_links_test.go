package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	markdownFence   = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	markdownCode    = regexp.MustCompile("`[^`\n]*`")
	markdownLink    = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	notInAnchor     = regexp.MustCompile(`[^\pL\pM\p{Nd} _-]`)
)

func TestLinksOfTheManualResolve(t *testing.T) {
	root := os.DirFS("../..")
	pages, err := fs.Glob(root, "docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no pages in docs: %v", err)
	}
	for _, page := range append(pages, "README.md") {
		for _, link := range brokenLinks(t, root, page) {
			t.Errorf("%s links to %s, which does not exist", page, link)
		}
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	const page = "# Top\n" +
		"[good](#top), [good](../README.md#the-lean-rule-1), [good](../docs), [good](https://example.org/a#b)\n" +
		"[bad](gone.md), ![bad](gone.png), [bad](#bottom), [bad](../README.md#comment), `a[i](x)`\n"
	root := fstest.MapFS{
		"docs/page.md": {Data: []byte(page)},
		"README.md":    {Data: []byte("# The `lean` rule\n## The lean rule?\n```sh\n# comment\n```\n")},
	}
	want := []string{"gone.md", "gone.png", "#bottom", "../README.md#comment"}
	if got := brokenLinks(t, root, "docs/page.md"); !slices.Equal(got, want) {
		t.Errorf("the broken links are %q, want %q", got, want)
	}
}

// brokenLinks returns the relative links of a page whose file or heading is missing.
func brokenLinks(t *testing.T, root fs.FS, page string) (broken []string) {
	text := markdownCode.ReplaceAllString(withoutFences(t, root, page), "")
	for _, match := range markdownLink.FindAllStringSubmatch(text, -1) {
		link := match[1]
		if strings.Contains(link, ":") { // it has a scheme, such as https
			continue
		}
		file, anchor, _ := strings.Cut(link, "#")
		target := page
		if file != "" {
			target = path.Join(path.Dir(page), file)
		}
		_, err := fs.Stat(root, target)
		if err != nil || anchor != "" && !headingAnchors(withoutFences(t, root, target))[anchor] {
			broken = append(broken, link)
		}
	}
	return broken
}

// withoutFences returns a page without its blocks of code, whose comments would look like headings.
func withoutFences(t *testing.T, root fs.FS, page string) string {
	text, err := fs.ReadFile(root, page)
	if err != nil {
		t.Fatal(err)
	}
	return markdownFence.ReplaceAllString(string(text), "")
}

// headingAnchors names the headings as GitHub does: in lower case, without punctuation, with
// hyphens for spaces, and with a number after a name that is repeated.
func headingAnchors(text string) map[string]bool {
	anchors := map[string]bool{}
	for _, match := range markdownHeading.FindAllStringSubmatch(text, -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		name := strings.ReplaceAll(words, " ", "-")
		anchor := name
		for repeat := 1; anchors[anchor]; repeat++ {
			anchor = fmt.Sprint(name, "-", repeat)
		}
		anchors[anchor] = true
	}
	return anchors
}
