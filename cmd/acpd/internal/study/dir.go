// Package study keeps the folder that a batch fills: a folder for each
// specimen, and a summary of all of them.
//
// Several processes may share the folder, and any may be killed. They take no
// locks, which network file systems may not honour: whatever has a visible name
// got it by renaming, when it was complete.
package study

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/acpd-go/acpd/cmd/acpd/internal/output"
)

// The names that the folder's own files take.
const (
	SummaryName = "summary.csv"
	IndexName   = "index.html"
	RecordName  = "specimen.json" // in each specimen's folder
	PageName    = "specimen.html" // likewise

	failedSuffix = ".failed" // NAME.failed is the record of a failure
	hiddenPrefix = ".acpd-"
	newSuffix    = ".new" // a hidden folder that is being written
	oldSuffix    = ".old" // one that has been replaced
)

// File is one file of a specimen's folder.
type File struct {
	Name    string
	Content func(*bufio.Writer) error
}

// Dir is a study's folder. Its methods may run side by side.
type Dir struct {
	// Complete, if set before any other call, adds to each record of a result
	// what the summary should show and the record's file does not hold.
	Complete func(*Record)

	path      string
	leftovers []string // the hidden names that were there at first

	mu     sync.RWMutex // held for reading by every change of a specimen
	closed bool
}

var errClosed = errors.New("the batch has ended")

// Open creates the folder if need be, and checks that the summary can be written.
func Open(path string) (*Dir, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, err
	}
	d := &Dir{path: path}
	if _, err := d.plan(File{Name: SummaryName}, File{Name: IndexName}); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(path)
	for _, e := range entries {
		if e.IsDir() && strings.HasPrefix(e.Name(), hiddenPrefix) {
			d.leftovers = append(d.leftovers, e.Name())
		}
	}
	return d, err
}

// CheckName refuses a name that a specimen's folder cannot take.
func CheckName(name string) error {
	lower := strings.ToLower(name)
	if !IsPlainName(name) || lower == SummaryName || lower == IndexName ||
		strings.HasPrefix(lower, hiddenPrefix) || strings.HasSuffix(lower, failedSuffix) {
		return fmt.Errorf("%q cannot name a specimen's folder", name)
	}
	return nil
}

// IsPlainName reports whether name stands for something directly inside a folder.
func IsPlainName(name string) bool {
	return filepath.IsLocal(name) && name != "." && filepath.Base(name) == name
}

// Lookup returns the record of a specimen's folder, or nil if there is no
// folder. Something else under that name is an error, and is never replaced.
func (d *Dir) Lookup(name string) (*Record, error) {
	folder := filepath.Join(d.path, name)
	info, err := os.Lstat(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if info.IsDir() {
		if r, err := readRecord(name, filepath.Join(folder, RecordName)); err == nil {
			return r, nil
		}
		if entries, err := os.ReadDir(folder); err == nil && len(entries) == 0 {
			return nil, nil
		}
	}
	return nil, fmt.Errorf("%s is in the way: it is not a folder with a batch's %s", folder, RecordName)
}

// Keep accepts a specimen's folder as it is, unless it has lost a file.
func (d *Dir) Keep(r *Record) bool {
	return holdsAll(filepath.Join(d.path, r.Name), r.Files) && d.change(func() error { return d.tidy(r.Name) }) == nil
}

func holdsAll(folder string, files []string) bool {
	for _, file := range files {
		if info, err := os.Stat(filepath.Join(folder, file)); err != nil || info.Size() == 0 {
			return false
		}
	}
	return true
}

// Put writes a specimen's folder, all at once. Files that a user has added to
// an earlier folder stay. The record is written last, so Content may add to it.
func (d *Dir) Put(r *Record, files []File) error {
	return d.change(func() error {
		temp := d.hidden(r.Name, newSuffix)
		if err := os.Mkdir(temp, 0o777); err != nil {
			return err
		}
		defer os.RemoveAll(temp)
		r.Files = nil
		for _, f := range files {
			r.Files = append(r.Files, f.Name)
		}
		for _, f := range append(slices.Clip(files), File{RecordName, r.write}) {
			if err := f.create(temp); err != nil {
				return fmt.Errorf("%s: %w", f.Name, err)
			}
		}
		return d.replace(r.Name, temp)
	})
}

// Fail records that a specimen failed. An earlier result stays where it is.
func (d *Dir) Fail(r *Record) error {
	return d.change(func() error { return d.write(File{r.Name + failedSuffix, r.write}) })
}

// Close waits for the changes under way, refuses more, and publishes the summary.
func (d *Dir) Close() error {
	d.mu.Lock()
	d.closed = true
	d.mu.Unlock()
	return d.Publish()
}

func (d *Dir) change(do func() error) error {
	d.mu.RLock()
	defer d.mu.RUnlock()
	if d.closed {
		return errClosed
	}
	return do()
}

func (f File) create(folder string) error {
	file, err := os.OpenFile(filepath.Join(folder, f.Name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<16)
	if err = f.Content(w); err == nil {
		err = w.Flush()
	}
	if closeErr := file.Close(); err == nil {
		return closeErr
	}
	return err
}

// replace gives the folder temp its name. No system renames over a full folder,
// so an earlier one steps aside first.
func (d *Dir) replace(name, temp string) error {
	if _, err := d.Lookup(name); err != nil {
		return err
	}
	folder, old := filepath.Join(d.path, name), d.hidden(name, oldSuffix)
	if err := output.Rename(folder, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := output.Rename(temp, folder); err != nil {
		output.Rename(old, folder)
		return err
	}
	retire(old, folder)
	return d.tidy(name)
}

// tidy removes what a failed or killed run left of a specimen that is now complete.
func (d *Dir) tidy(name string) error {
	prefix := hiddenStem(name)
	for _, leftover := range d.leftovers {
		if !strings.HasPrefix(leftover, prefix) {
			continue
		}
		path := filepath.Join(d.path, leftover)
		if strings.HasSuffix(path, oldSuffix) {
			retire(path, filepath.Join(d.path, name))
		} else if taken := d.hidden(name, newSuffix); os.Rename(path, taken) == nil {
			os.RemoveAll(taken) // renamed first, so that a writer still alive cannot publish half of it
		}
	}
	if err := os.Remove(filepath.Join(d.path, name+failedSuffix)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// retire removes a replaced folder, and moves the user's own files to its successor.
func retire(old, successor string) {
	record := filepath.Join(old, RecordName)
	if r, err := readRecord("", record); err == nil {
		entries, _ := os.ReadDir(old)
		for _, e := range entries {
			from, to := filepath.Join(old, e.Name()), filepath.Join(successor, e.Name())
			if _, err := os.Lstat(to); err != nil && !slices.Contains(r.Files, e.Name()) {
				output.Rename(from, to)
			} else if from != record {
				os.Remove(from)
			}
		}
		os.Remove(record)
	}
	os.Remove(old)
}

func hiddenStem(name string) string { return hiddenPrefix + Fingerprint(name)[:16] + "-" }

func (d *Dir) hidden(name, suffix string) string {
	return filepath.Join(d.path, fmt.Sprintf("%s%016x%s", hiddenStem(name), rand.Uint64(), suffix))
}

// Replaces reports whether registering the named specimens could replace the file at path.
func Replaces(dir string, specimens map[string]bool, path string) bool {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return false
	}
	if path, err = filepath.Abs(path); err != nil {
		return false
	}
	parent, file := filepath.Dir(path), filepath.Base(path)
	if sameFile(parent, dir) {
		return file == SummaryName || file == IndexName || owns(dir, file)
	}
	if !specimens[filepath.Base(parent)] || !sameFile(filepath.Dir(parent), dir) {
		return false
	}
	r, err := readRecord("", filepath.Join(parent, RecordName))
	return err == nil && slices.Contains(r.Files, file)
}

func sameFile(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}
