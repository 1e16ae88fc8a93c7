package lsp

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
)

// locate returns a place that an editor can open. The library lives in the program, so for it that is a copy.
func (d *document) locate(at lang.Span) (protocol.Location, error) {
	uri := uriOf(at.Source.Name)
	if d.holds(at) {
		uri = d.uri
	} else if model.InLibrary(at) {
		path, err := libraryCopy(at.Source)
		if err != nil {
			return protocol.Location{}, fmt.Errorf("cannot copy the library for the editor: %w", err)
		}
		uri = uriOf(path)
	}
	return protocol.Location{URI: uri, Range: d.rangeOf(at)}, nil
}

func libraryFolder() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "netrial", "library"), err
}

// isLibraryCopy tells the files that would not compile as a user's. Editors differ in the case of drive letters.
func isLibraryCopy(path string) bool {
	folder, err := libraryFolder()
	return err == nil && strings.HasPrefix(strings.ToLower(path), strings.ToLower(folder)+string(filepath.Separator))
}

// libraryCopy writes a read-only file, in a folder named after its contents so that versions do not mix.
func libraryCopy(source *lang.Source) (string, error) {
	folder, err := libraryFolder()
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256([]byte(source.Text))
	folder = filepath.Join(folder, fmt.Sprintf("%x", sum[:6]))
	path := filepath.Join(folder, filepath.Base(source.Name))
	if text, err := os.ReadFile(path); err == nil && string(text) == source.Text {
		return path, nil
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return "", err
	}
	file, err := os.CreateTemp(folder, "partial")
	if err != nil {
		return "", err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteString(source.Text)
	if err = errors.Join(err, file.Chmod(0o444), file.Close()); err != nil {
		return "", err
	}
	return path, os.Rename(file.Name(), path)
}
