package lang

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestDecodeGivesOneTextForEveryEncoding(t *testing.T) {
	const want = "ü = 5µs\n€\n"
	const little = "\xFC\x00 \x00=\x00 \x005\x00\xB5\x00s\x00\r\x00\n\x00\xAC\x20\n\x00"
	const big = "\x00\xFC\x00 \x00=\x00 \x005\x00\xB5\x00s\x00\n\x20\xAC\x00\n"
	for name, data := range map[string]string{
		"UTF-8":             want,
		"UTF-8 with mark":   "\xEF\xBB\xBF" + want,
		"CRLF":              "ü = 5µs\r\n€\r\n",
		"CR":                "ü = 5µs\r€\r",
		"Ctrl-Z":            want + "\x1A",
		"decomposed":        "u\u0308 = 5µs\n€\n",
		"Windows-1252":      "\xFC = 5\xB5s\r\n\x80\r\n",
		"UTF-16LE":          little,
		"UTF-16LE and mark": "\xFF\xFE" + little,
		"UTF-16BE":          big,
		"UTF-16BE and mark": "\xFE\xFF" + big,
	} {
		if source, err := Decode("f", []byte(data)); err != nil || source.Text != want {
			t.Errorf("%s: got %+v, %v", name, source, err)
		}
	}
}

func TestDecodeRefusesWhatIsNoText(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04\x14\x00":                      "save the sheet as CSV",
		"\x7FELF\x02\x01\x01\x00\x00\x00\x00\x00": "binary data",
		"\xFF\xFEa\x00b":                          "middle of a character",
		"ü\nS\xFCd":                               "f:2:2: error: this file mixes UTF-8",
	} {
		if _, err := Decode("f", []byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}

func TestReadStopsAtTheSizeLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.net")
	if _, err := Read(path, Limits{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	if err := os.WriteFile(path, []byte("12345"), 0o644); err != nil {
		t.Fatal(err)
	}
	if source, err := Read(path, Limits{FileSize: 5}); err != nil || source.Text != "12345" {
		t.Errorf("a file at the limit gave %v", err)
	}
	for _, path := range []string{path, "/dev/zero"} {
		if _, err := os.Stat(path); err != nil {
			continue // not every system has an endless file
		}
		if _, err := Read(path, Limits{FileSize: 4}); err == nil || !strings.Contains(err.Error(), "--max-file-size") {
			t.Errorf("%s gave %v", path, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\n", "\xFF\xFEa\x00", "\x00a\x00b", "\xFC", "\xFF\xFE\x00\x00a\x00\x00\x00", "ü\xFC"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		source, err := Decode("f", data)
		if err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Fatalf("a fault has no place: %v", err)
		}
		if err == nil && (!utf8.ValidString(source.Text) || strings.ContainsAny(source.Text, "\r\x00")) {
			t.Fatalf("got %q", source.Text)
		}
	})
}
