package study

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/acpd-go/acpd/cmd/acpd/internal/output"
)

// A user may well keep a landmarks.csv or a mean.ply of their own in the folder.
// So before a batch first writes such a file, it leaves an empty one of the same
// name in a hidden folder, and it replaces no file that lacks this mark.
const ownName = hiddenPrefix + "own"

func owns(dir, name string) bool {
	_, err := os.Lstat(filepath.Join(dir, ownName, name))
	return err == nil
}

// CheckFree returns an error if one of the names is that of a user's own file.
func (d *Dir) CheckFree(names ...string) error {
	for _, name := range names {
		path := filepath.Join(d.path, name)
		if _, err := os.Lstat(path); err == nil && !owns(d.path, name) {
			return fmt.Errorf("%s is in the way: no batch wrote it; move or rename it", path)
		}
	}
	return nil
}

// claim marks files as the batch's own.
func (d *Dir) claim(files ...File) error {
	if err := os.MkdirAll(filepath.Join(d.path, ownName), 0o777); err != nil {
		return err
	}
	for _, f := range files {
		if owns(d.path, f.Name) {
			continue
		}
		if err := d.CheckFree(f.Name); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(d.path, ownName, f.Name), nil, 0o666); err != nil {
			return err
		}
	}
	return nil
}

// plan checks that files can be written in the folder.
func (d *Dir) plan(files ...File) (*output.Batch, error) {
	batch := new(output.Batch)
	for _, f := range files {
		path := filepath.Join(d.path, f.Name)
		out, err := batch.Add(path, path)
		if err != nil {
			return nil, err
		}
		out.Content = f.Content
	}
	return batch, nil
}

// write writes files in the folder, all or none.
func (d *Dir) write(files ...File) error {
	batch, err := d.plan(files...)
	if err != nil {
		return err
	}
	return batch.Commit()
}
