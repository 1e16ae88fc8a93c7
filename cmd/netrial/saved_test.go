package main

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// A frame of 117 B and its preamble take 10 us at 100 Mb/s, and the cable adds 0.5 us.
var savedFiles = map[string]string{
	"main.net": `network N {
    let cable = json("cable.json")
    node plc, Tür: Host
    plc <--> Eth100M { delay = cable.delay * 1µs } <--> (cable.to)
    for row in csv("flows.csv") {
        flow (row.name): Periodic from plc to (row.to) { size = row.frame_size; every = row.every }
    }
}
experiment E on N { expect größe.latency_max == 10.5us and größe.sent == 400 }
`,
	"cable.json": "{\n  \"to\": \"Tür\",\n  \"delay\": 0.5\n}\n",
	"flows.csv":  "name,to,frame_size,every\ngröße,Tür,117B,2.5ms\n",
}

func TestFilesRunHoweverTheyWereSaved(t *testing.T) {
	spreadsheet := maps.Clone(savedFiles)
	spreadsheet["flows.csv"] = "Flows of hall 2;;;\n;;;\n Name ;TO;Frame size;Every\n\ngröße;Tür;117 bytes;2,5 ms\n;;;\n"
	for name, saved := range map[string]struct {
		files    map[string]string
		encoding encoding.Encoding
		lineEnd  string
	}{
		"clean":           {savedFiles, unicode.UTF8, "\n"},
		"byte-order mark": {savedFiles, unicode.UTF8BOM, "\r\n"},
		"UTF-16":          {savedFiles, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "\r\n"},
		"Windows-1252":    {spreadsheet, charmap.Windows1252, "\r\n"},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			for path, text := range saved.files {
				data, err := saved.encoding.NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", saved.lineEnd)))
				if err == nil {
					err = os.WriteFile(filepath.Join(folder, path), data, 0o644)
				}
				if err != nil {
					t.Fatal(err)
				}
			}
			output, err := exec.CommandContext(t.Context(), "netrial", "run", filepath.Join(folder, "main.net")).CombinedOutput()
			if err != nil || !strings.Contains(string(output), "PASS") {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}
