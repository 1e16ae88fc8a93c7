package lang

import (
	"bytes"
	"io"
	"math"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// Read loads and decodes a file. One that cannot be opened or read gives the
// operating system's error; one that is too large or not text, a Diagnostics.
func Read(path string, limits Limits) (*Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	limit := int64(min(limits.fileSize(), math.MaxInt-1))
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > limit {
		return nil, Diagnostics{tooLarge(path, limits)}
	}
	// Pipes and devices have no size to ask for.
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, err
	}
	if int64(len(data)) > limit {
		return nil, Diagnostics{tooLarge(path, limits)}
	}
	return Decode(path, data)
}

// notText are the first bytes of files that people mistake for text.
var notText = []struct{ magic, what, cure string }{
	{"PK\x03\x04", "a workbook, a document or a zip archive", "save the sheet as CSV, or unpack the archive"},
	{"\xD0\xCF\x11\xE0", "an Excel or Word file", "save it as CSV or plain text"},
	{"\x1F\x8B", "compressed with gzip", "unpack it first"},
	{"%PDF-", "a PDF", "save its text as UTF-8"},
	{`{\rtf`, "rich text (RTF)", "save it as plain text"},
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode turns a file's bytes into a source. It takes UTF-8 and UTF-16, with or
// without a byte-order mark, UTF-32 with one, Windows-1252 and any line ending.
// Accents are composed, so that names which look the same are the same.
func Decode(name string, data []byte) (*Source, error) {
	whole := Span{Source: &Source{Name: name}}
	for _, kind := range notText {
		if bytes.HasPrefix(data, []byte(kind.magic)) {
			return nil, failAt(whole, "this file is "+kind.what+", not plain text", kind.cure)
		}
	}
	if other, width := encodingOf(data); other != nil {
		decoded, err := other.NewDecoder().Bytes(data)
		if err != nil || len(data)%width != 0 {
			return nil, failAt(whole, "this file ends in the middle of a character", "it may be cut short, or be no text at all; save it again as UTF-8")
		}
		data = decoded
	}
	// DOS programs end a file with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimLeft(string(data), "\uFEFF"), "\x1A")
	if isBinary(text) {
		return nil, failAt(whole, "this file holds binary data, not text", "check the file's name, or save it as text in UTF-8")
	}
	source := &Source{Name: name, Text: norm.NFC.String(lineEnds.Replace(text))}
	if !utf8.ValidString(source.Text) {
		source.Text = strings.ToValidUTF8(source.Text, "\uFFFD")
		at := strings.Index(source.Text, "\uFFFD")
		return nil, failAt(Span{source, at, at + len("\uFFFD")}, "this file mixes UTF-8 with another encoding", "type this character again and save the file as UTF-8")
	}
	return source, nil
}

func failAt(at Span, message, cure string) Diagnostics {
	return Diagnostics{{Span: at, Message: message, Cure: cure}}
}

// encodingOf returns the encoding and the bytes in one of its code units, or nil for UTF-8.
func encodingOf(data []byte) (encoding.Encoding, int) {
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero half of each ASCII character.
	var zeros [2]int
	sample := data[:min(len(data), 4096)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	zeroHalf := func(i int) bool { return zeros[i] > len(sample)/16 && zeros[i] > 4*zeros[1-i] }
	switch {
	case marked("\xFF\xFE\x00\x00"), marked("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4
	case marked("\xFF\xFE"), marked("\xFE\xFF"), zeroHalf(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 2
	case zeroHalf(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	case utf8.Valid(data), bytes.ContainsFunc(data, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError }):
		return nil, 1
	}
	return charmap.Windows1252, 1
}

// isBinary tolerates a stray control character, which the parser can point at.
func isBinary(text string) bool {
	controls := 0
	for i := range len(text) {
		if b := text[i]; b == 0 {
			return true
		} else if b < '\t' || '\r' < b && b < ' ' {
			controls++
		}
	}
	return controls > 2+len(text)/50
}
