package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// place is where an output goes.
type place struct {
	path   string      // with symbolic links resolved, unless it is a stream
	info   fs.FileInfo // of what is there now, if anything
	stream bool        // to be written to, not replaced
	open   io.Writer   // a stream that is open already
}

// locate finds out what a path leads to, and whether that may be written.
func locate(path string, stdout io.Writer) (place, error) {
	if path == "-" {
		p := place{path: path, stream: true, open: stdout}
		if file, ok := stdout.(*os.File); ok {
			p.info, _ = file.Stat()
		}
		return p, nil
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return place{}, err
	case info.IsDir():
		return place{}, errors.New("is a directory")
	case !info.Mode().IsRegular():
		return streamAt(path, info), nil
	}
	resolved, descriptor, err := resolve(path)
	switch {
	case err != nil:
		return place{}, err
	case descriptor && info != nil:
		return streamAt(path, info), nil
	case info != nil:
		// Renaming would replace even a file that its owner has protected.
		file, err := os.OpenFile(resolved, os.O_WRONLY, 0)
		if err != nil {
			return place{}, err
		}
		file.Close()
	}
	return place{path: resolved, info: info}, nil
}

// streamAt prefers the process's own standard streams: opened again, a file
// would have a second offset, and a socket cannot be opened at all.
func streamAt(path string, info fs.FileInfo) place {
	p := place{path: path, info: info, stream: true}
	for _, standard := range []*os.File{os.Stderr, os.Stdout} {
		if theirs, err := standard.Stat(); err == nil && os.SameFile(info, theirs) {
			p.open = standard
		}
	}
	return p
}

// resolve follows symbolic links to a file that need not exist. It stops at an
// open descriptor, such as the one that /dev/stdout leads to.
func resolve(path string) (resolved string, descriptor bool, err error) {
	const maxLinks = 255
	for range maxLinks {
		// Nothing is cleaned first: "link/.." is not ".".
		given, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(given + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return "", false, fmt.Errorf("the directory %s does not exist", given)
		} else if err != nil {
			return "", false, err
		}
		path = filepath.Join(dir, name)
		if dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") && filepath.Base(dir) == "fd" {
			return path, true, nil
		}
		target, err := os.Readlink(path)
		if err != nil {
			return path, false, nil
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + string(filepath.Separator) + target
		}
	}
	return "", false, errors.New("too many symbolic links")
}

// same reports whether writing both places would lose or mix up their contents.
func (p place) same(q place) bool {
	if p.path == "-" && q.path == "-" {
		return true
	}
	if p.info != nil && q.info != nil {
		null, err := os.Stat(os.DevNull)
		return os.SameFile(p.info, q.info) && (err != nil || !os.SameFile(p.info, null))
	}
	if p.stream || q.stream {
		return false
	}
	a, b := filepath.Base(p.path), filepath.Base(q.path)
	ignoresCase := runtime.GOOS == "darwin" || runtime.GOOS == "windows"
	if a != b && !(ignoresCase && strings.EqualFold(a, b)) {
		return false
	}
	dir, err := os.Stat(filepath.Dir(p.path))
	return err == nil && names(filepath.Dir(q.path), dir)
}

// Replaces reports whether committing f would replace the file at path.
func (f *File) Replaces(path string) bool {
	return !f.stream && f.info != nil && names(path, f.info)
}

func names(path string, info fs.FileInfo) bool {
	theirs, err := os.Stat(path)
	return err == nil && os.SameFile(info, theirs)
}

func (p place) tempName() string {
	return filepath.Join(filepath.Dir(p.path), fmt.Sprintf(".acpd-%016x.tmp", rand.Uint64()))
}

// IsStream reports whether f is a device, a pipe or an open descriptor.
func (f *File) IsStream() bool { return f.stream }
