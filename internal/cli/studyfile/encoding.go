package studyfile

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// unreadable stands for bytes of a legacy code page. They do no harm in a comment.
const unreadable = '\uFFFD'

// decode returns a file's text as UTF-8 with LF line ends.
func decode(data []byte) string {
	guess := unicode.UTF8
	// Without a byte-order mark, UTF-16 shows in the zero half of the first, ASCII, character.
	switch zero := bytes.IndexByte(data, 0); zero {
	case 0:
		guess = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case 1:
		guess = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	decoder := unicode.BOMOverride(guess.NewDecoder())
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	}
	text, _, _ := transform.Bytes(decoder, data) // these decoders replace what they cannot read
	valid := strings.ToValidUTF8(string(text), string(unreadable))
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(valid, "\uFEFF"))
}
