package batch

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFile writes a file so that nobody ever sees a part of it, even if the program is killed or the disk is full.
// Without replace, a file that is there already stays, and the error is [fs.ErrExist].
func WriteFile(path string, data []byte, replace bool) error {
	draft := filepath.Join(filepath.Dir(path), ".netrial-"+rand.Text())
	defer os.Remove(draft)
	err := writeDraft(draft, path, data)
	if err == nil && !replace {
		// Linking is the one way to claim a name that holds over NFS. A file system without links is not shared like that.
		if err = os.Link(draft, path); !errors.Is(err, fs.ErrExist) {
			replace, err = err != nil, nil
		}
	}
	if err == nil && replace {
		err = os.Rename(draft, path)
	}
	if err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: cmp.Or(errors.Unwrap(err), err)}
	}
	return nil
}

func writeDraft(draft, path string, data []byte) error {
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if old, err := os.Stat(path); err == nil {
		_ = file.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	_, err = file.Write(data)
	return cmp.Or(err, file.Sync(), file.Close())
}
