// Package output writes a program's output files all together or not at all.
//
// Paths are checked when they are added to a Batch, before the work that fills
// them. Commit then writes each file under a temporary name beside its place,
// and renames them once all are complete. Devices and pipes cannot be replaced:
// they are written to, after the files are complete and before the renaming.
package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
)

var errAborted = errors.New("aborted")

// Batch is a set of outputs. Abort may be called at any time from another goroutine.
type Batch struct {
	// Stdout is what the path "-" stands for.
	Stdout io.Writer

	files []*File

	mu        sync.Mutex // guards the rest, and is held while files are renamed
	temps     map[*File]*os.File
	aborted   bool
	committed bool
}

// File is one output.
type File struct {
	// Content writes the file. It must be set before Commit. The writer keeps its
	// first error for Commit to report, so Content need not look at them.
	Content func(*bufio.Writer) error

	label string
	place
}

// ClashError reports two outputs that are one file.
type ClashError struct{ First, Second string }

func (e *ClashError) Error() string {
	return fmt.Sprintf("%s and %s are the same file; give each its own", e.First, e.Second)
}

// Add checks that path can be written and is not an earlier output. It changes
// nothing on disk. The label stands for the file in errors.
func (b *Batch) Add(label, path string) (*File, error) {
	p, err := locate(path, b.Stdout)
	if err != nil {
		return nil, labelled(label, err)
	}
	f := &File{label: label, place: p}
	for _, other := range b.files {
		if other.same(p) {
			return nil, &ClashError{other.label, label}
		}
	}
	if !f.stream {
		if _, err := b.createTemp(f); err != nil {
			return nil, labelled(label+": cannot create a file in its directory", err)
		}
		b.removeTemps()
	}
	b.files = append(b.files, f)
	return f, nil
}

// Commit writes every output. After an error, no file has changed.
func (b *Batch) Commit() error {
	defer b.removeTemps()
	for _, streams := range []bool{false, true} {
		for _, f := range b.files {
			if f.stream != streams {
				continue
			}
			if err := b.write(f); err != nil {
				return labelled(f.label, err)
			}
		}
	}
	return b.renameAll()
}

// Abort removes the temporary files and makes Commit fail. It reports false if
// it came too late, and the outputs are all in place.
func (b *Batch) Abort() bool {
	b.mu.Lock()
	b.aborted = !b.committed
	aborted := b.aborted
	b.mu.Unlock()
	b.removeTemps()
	return aborted
}

func (b *Batch) write(f *File) (err error) {
	if f.open != nil {
		return f.fill(f.open)
	}
	var w *os.File
	if f.stream {
		w, err = os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
	} else {
		w, err = b.createTemp(f)
	}
	if err != nil {
		return err
	}
	if err := f.fill(w); err != nil {
		w.Close()
		return err
	}
	return w.Close()
}

func (f *File) fill(w io.Writer) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	if err := f.Content(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// createTemp creates the file that will replace f, with f's owner and permissions.
func (b *Batch) createTemp(f *File) (*os.File, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.aborted {
		return nil, errAborted
	}
	mode := fs.FileMode(0o666)
	if f.info != nil {
		mode = f.info.Mode().Perm()
	}
	temp, err := os.OpenFile(f.tempName(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	if f.info != nil {
		// Either may be refused: by some file systems, or for another user's file.
		copyOwner(temp, f.info)
		_ = temp.Chmod(mode)
	}
	if b.temps == nil {
		b.temps = map[*File]*os.File{}
	}
	b.temps[f] = temp
	return temp, nil
}

func (b *Batch) removeTemps() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, temp := range b.temps {
		temp.Close() // Windows removes no open file
		os.Remove(temp.Name())
	}
	clear(b.temps)
}

// renameAll puts the files in place. Should one rename fail, hard links to the
// old files undo the earlier ones, on file systems that have such links.
func (b *Batch) renameAll() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.aborted {
		return errAborted
	}
	var undo []func() error
	for _, f := range b.files {
		if f.stream {
			continue
		}
		backup := f.tempName()
		linkErr := os.Link(f.path, backup)
		defer os.Remove(backup)
		if err := Rename(b.temps[f].Name(), f.path); err != nil {
			err = labelled(f.label, err)
			for _, step := range undo {
				err = errors.Join(err, step())
			}
			return err
		}
		delete(b.temps, f)
		if linkErr == nil {
			undo = append(undo, func() error { return Rename(backup, f.path) })
		} else if f.info == nil {
			undo = append(undo, func() error { return os.Remove(f.path) })
		}
	}
	b.committed = true
	return nil
}

// labelled names an error by its output and not by a temporary file.
func labelled(label string, err error) error {
	var pathErr *fs.PathError
	var linkErr *os.LinkError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	} else if errors.As(err, &linkErr) {
		err = linkErr.Err
	}
	return fmt.Errorf("%s: %w", label, err)
}
