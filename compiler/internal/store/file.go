// Package store keeps the results of runs in a folder, in the format that docs/results.md describes.
// What one release has written, every later one must read.
package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
)

// format is the version of the files. It grows when an older reader would misread them.
const format = 1

// head is how every file begins, in every version. The checksum covers all that follows its line.
const head = "{\"sha256\": \"%x\",\n"

// seal adds the head to a JSON object.
func seal(object any) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(object); err != nil {
		return nil, err
	}
	body := fmt.Appendf(nil, "\"format\": %d,\n%s", format, text.Bytes()[1:])
	return append(fmt.Appendf(nil, head, sha256.Sum256(body)), body...), nil
}

// damage is what is wrong with a file's content.
type damage string

func (d damage) Error() string { return string(d) }

// open reads a file that is whole, and of a format that this release knows.
func open(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	_, body, _ := bytes.Cut(data, []byte("\n"))
	if !bytes.HasPrefix(data, fmt.Appendf(nil, head, sha256.Sum256(body))) {
		return nil, damage("its checksum is wrong")
	}
	var version int
	if _, err := fmt.Fscanf(bytes.NewReader(body), `"format": %d,`, &version); err != nil || version < 1 {
		return nil, damage("it names no format")
	}
	if version > format {
		return nil, fmt.Errorf("%s is in format %d, and this netrial reads only up to format %d\n      = use a newer netrial", path, version, format)
	}
	return data, nil
}

func read(path string, object any) error {
	data, err := open(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, object); err != nil {
		return damage(err.Error())
	}
	return nil
}

// explained gives damage its file and cure, and leaves other errors as they are.
func explained(err error, path, cure string) error {
	if d := damage(""); errors.As(err, &d) {
		return fmt.Errorf("%s is damaged: %w\n      = %s", path, err, cure)
	}
	return err
}
