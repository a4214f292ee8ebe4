// Package studyfile reads the settings of a TOML study file as text, each with its line.
package studyfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
)

const maxBytes = 4 << 20

// Entry is one setting.
type Entry struct {
	Key    string   // after its table's name and a dot, and with dashes for underscores
	Values []string // numbers are as typed, so no digit is lost
	List   bool     // whether Values was an array
	Line   int
}

// Read returns the entries of a file, in order.
func Read(path string) ([]Entry, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s is over %d MiB, so it is not a study file", path, maxBytes>>20)
	}
	return Parse(path, data)
}

// Parse is Read for a file's bytes. Errors start with name and the line.
func Parse(name string, data []byte) ([]Entry, error) {
	text := decode(data)
	var parser unstable.Parser // only this API gives the line of a key
	parser.Reset([]byte(text))
	var entries []Entry
	lines := map[string]int{}
	table := ""
	for parser.NextExpression() {
		node := parser.Expression()
		key, line := keyOf(&parser, node)
		if node.Kind != unstable.KeyValue {
			table = key + "."
			continue
		}
		entry := Entry{Key: table + key, Line: line}
		if first, twice := lines[entry.Key]; twice {
			return nil, fmt.Errorf("%s:%d: %q is already set on line %d", name, line, entry.Key, first)
		}
		lines[entry.Key] = line
		if err := entry.fill(node.Value()); err != nil {
			return nil, fmt.Errorf("%s:%d: %q %w", name, line, entry.Key, err)
		}
		entries = append(entries, entry)
	}
	if err := parser.Error(); err != nil {
		return nil, syntaxError(name, text, &parser, err)
	}
	if len(entries) == 0 {
		return nil, fmt.Errorf("%s holds no settings; write lines like n = 1024", name)
	}
	return entries, nil
}

func keyOf(parser *unstable.Parser, node *unstable.Node) (key string, line int) {
	var parts []string
	for it := node.Key(); it.Next(); {
		parts = append(parts, string(it.Node().Data))
		line = parser.Shape(it.Node().Raw).Start.Line
	}
	return strings.ReplaceAll(strings.Join(parts, "."), "_", "-"), line
}

func (e *Entry) fill(value *unstable.Node) error {
	switch {
	case value.Kind == unstable.Array && !e.List:
		e.List = true
		for it := value.Children(); it.Next(); {
			if err := e.fill(it.Node()); err != nil {
				return err
			}
		}
	case value.Kind == unstable.Integer || value.Kind == unstable.Float:
		e.Values = append(e.Values, strings.ReplaceAll(string(value.Data), "_", ""))
	case value.Kind == unstable.String && strings.ContainsRune(string(value.Data), unreadable):
		return errors.New("holds a character that is not UTF-8; save the file as UTF-8")
	case value.Kind == unstable.String && strings.ContainsAny(string(value.Data), "\x00\b\t\n\f\r\x1b"):
		return errors.New(`holds a control character; write a Windows path in single quotes, as in 'runs\new'`)
	case value.Kind == unstable.String || value.Kind == unstable.Bool || value.Kind == unstable.LocalTime:
		e.Values = append(e.Values, string(value.Data))
	default:
		return errors.New("takes a number, a string, true or false, or a flat list of them")
	}
	return nil
}

// syntaxError shows the line, with the cure for the slips that are common.
func syntaxError(name, text string, parser *unstable.Parser, err error) error {
	offset := len(text)
	if at, ok := errors.AsType[*unstable.ParserError](err); ok && len(at.Highlight) > 0 {
		// Highlight is a part of the input, so their capacities end together.
		offset = min(max(cap(parser.Data())-cap(at.Highlight), 0), offset)
	}
	offset = min(offset, len(strings.TrimRight(text, "\n")))
	before := strings.Count(text[:offset], "\n")
	line := strings.Split(text, "\n")[before]
	code, _, _ := strings.Cut(line, "#")
	cure := ""
	// The parser would name the first byte of such a character as if that were one.
	if foreign, _ := utf8.DecodeRuneInString(text[offset:]); foreign >= utf8.RuneSelf && offset < len(text) {
		err = fmt.Errorf("unexpected character %U", foreign)
	}
	switch {
	case strings.ContainsAny(code, "“”‘’„"):
		cure = "; use straight quotes"
	case strings.ContainsFunc(code, isSpecialSpace):
		cure = "; the line has a no-break or other special space, so type its spaces again"
	case strings.Contains(code, "−"):
		cure = "; use - for the minus sign"
	case strings.Contains(code, `\`):
		cure = "; write a Windows path in single quotes"
	case !strings.Contains(code, "="):
		cure = "; write each setting as key = value"
	case !strings.ContainsAny(code, `"'`):
		cure = `; write numbers like 0.5, lists like [1, 2], and ranges and words in quotes, like "0:10:0.5"`
	}
	return fmt.Errorf("%s:%d: %w in %.80q%s", name, before+1, err, strings.TrimSpace(line), cure)
}

func isSpecialSpace(r rune) bool { return r >= utf8.RuneSelf && unicode.In(r, unicode.Zs, unicode.Cf) }
