package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/acpd-go/acpd/cmd/acpd/internal/output"
	"github.com/acpd-go/acpd/pointio"
)

// fileUse says what a subcommand does with a file.
type fileUse int

const (
	reads       fileUse = 1 << iota // it is an input
	writes                          // it is an output
	required                        // the flag must be given
	ofPoints                        // its extension names its format
	inPlace                         // the input and the output that have this may be one file
	judged                          // what its format leaves out draws a note: a warning would cast doubt on the fit
	packsItself                     // its format has gzip of its own
)

// file is a flag that names a file.
type file struct {
	flag, path string
	use        fileUse
	format     pointio.Format // set by checkFiles, as out is
	out        *output.File
}

func (f *file) given() bool { return f.path != "" }

// String is the flag as it was typed.
func (f *file) String() string { return f.flag + " " + f.path }

// name stands for the file in messages about what it holds.
func (f *file) name() string {
	switch {
	case f.path != "-":
		return f.path
	case f.use&reads != 0:
		return "standard input"
	}
	return "standard output"
}

// checkFiles refuses every path that can be refused without reading a file.
func (j *job) checkFiles(files []*file) error {
	var inputs, outputs []*file
	var stdin *file
	for _, f := range files {
		switch {
		case !f.given():
		case f.use&writes != 0:
			outputs = append(outputs, f)
		case f.path == "-" && stdin != nil:
			return misuse("%s and %s both read standard input; only one can", stdin.flag, f.flag)
		case f.path == "-":
			stdin, f.format = f, pointio.CSV
		default:
			inputs = append(inputs, f)
		}
	}
	for _, f := range outputs {
		if err := j.checkOutput(f, inputs); err != nil {
			return err
		}
	}
	for _, f := range inputs {
		if err := f.checkInput(); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) checkOutput(f *file, inputs []*file) (err error) {
	if f.out, err = j.outputs.Add(f.String(), f.path); err != nil {
		return err
	}
	replaced := slices.DeleteFunc(slices.Clone(inputs), func(in *file) bool { return !f.out.Replaces(in.path) })
	if len(replaced) > 0 && !slices.ContainsFunc(replaced, func(in *file) bool { return f.use&in.use&inPlace != 0 }) {
		return misuse("%v would overwrite the input %v", f, replaced[0])
	}
	return f.findFormat(f.out.IsStream())
}

func (f *file) checkInput() error {
	info, err := os.Stat(f.path)
	if err != nil {
		return f.failed(err)
	}
	if info.IsDir() {
		return fmt.Errorf("%v: is a directory", f)
	}
	return f.findFormat(!info.Mode().IsRegular() || strings.HasPrefix(f.path, "/dev/"))
}

// findFormat takes a device or pipe with no extension for CSV, as it does "-".
func (f *file) findFormat(stream bool) (err error) {
	if f.use&ofPoints == 0 {
		return nil
	}
	if stream && filepath.Ext(f.path) == "" {
		f.format = pointio.CSV
	} else if f.format, err = pointio.FormatOf(f.path); err != nil {
		return misuse("%s %v", f.flag, err)
	}
	return nil
}

// failed names an error of the operating system by the flag.
func (f *file) failed(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("%v: %w", f, err)
}

// open returns an input and its size, which is 0 unless it is a regular file.
func (j *job) open(f *file) (r io.ReadCloser, size int64, err error) {
	j.doing("reading " + filepath.Base(f.name()))
	if f.path == "-" {
		return io.NopCloser(j.stdin), 0, nil
	}
	in, err := os.Open(f.path)
	if err != nil {
		return nil, 0, f.failed(err)
	}
	if info, err := in.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	return in, size, nil
}

// readCloud reads a file of points and passes on its warnings.
func (j *job) readCloud(f *file, options pointio.ReadOptions) (*pointio.Cloud, error) {
	return j.noted(j.decode(f, options))
}

// readChosen is readCloud with a choice of columns that is meant for this file alone.
func (j *job) readChosen(f *file, columns string) (*pointio.Cloud, error) {
	j.doubtColumns(columns, f)
	return j.readCloud(f, pointio.ReadOptions{Columns: columns})
}

// doubtColumns warns of a choice of columns that none of its files can obey.
func (j *job) doubtColumns(columns string, files ...*file) {
	choosable := []pointio.Format{pointio.CSV, pointio.TSV, pointio.TXT, pointio.XYZ, pointio.PTS, pointio.ASC, pointio.NPY}
	var names []string
	for _, f := range files {
		if columns == "" || slices.Contains(choosable, pointio.Format(strings.TrimSuffix(string(f.format), ".gz"))) {
			return
		}
		names = append(names, f.name())
	}
	j.warn("ignored the choice of columns %s for %s: only tables and NPY have a choice", columns, strings.Join(names, " and "))
}

// readAhead starts on a file while the caller reads another. The function that
// it returns waits, and then acts as readCloud, so messages keep their order.
func (j *job) readAhead(f *file, options pointio.ReadOptions) func() (*pointio.Cloud, error) {
	decode := sync.OnceValues(func() (*pointio.Cloud, error) { return j.decode(f, options) })
	if j.threads != 1 {
		go decode()
	}
	return func() (*pointio.Cloud, error) { return j.noted(decode()) }
}

func (j *job) decode(f *file, options pointio.ReadOptions) (*pointio.Cloud, error) {
	r, size, err := j.open(f)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	options.Name, options.Size, options.Threads = f.name(), size, j.threads
	return pointio.Read(r, f.format, options)
}

func (j *job) noted(cloud *pointio.Cloud, err error) (*pointio.Cloud, error) {
	if err != nil {
		return nil, err
	}
	for _, warning := range cloud.Warnings() {
		j.warn("%s", warning)
	}
	return cloud, nil
}

// plan says what an output will hold. Nothing is written before job.commit.
func (j *job) plan(f *file, content func(*bufio.Writer) error) {
	f.out.Content = func(w *bufio.Writer) error {
		if f.out.IsStream() {
			j.doing("") // it may be the terminal
		}
		return f.packed(content)(w)
	}
}

// planCloud plans to write a cloud, as it will be by then, if the format can hold it.
func (j *job) planCloud(f *file, cloud *pointio.Cloud) error {
	if _, err := cloud.Check(f.format); err != nil {
		return fmt.Errorf("%v: %w", f, err)
	}
	j.plan(f, func(w *bufio.Writer) error {
		warnings, err := cloud.Write(w, f.format, pointio.WriteOptions{Threads: j.threads})
		for _, warning := range warnings {
			if f.use&judged != 0 && strings.Contains(warning, "and so leaves out") {
				j.print(fmt.Sprintf("acpd: note: %s: %s", f.name(), warning))
			} else {
				j.warn("%s: %s", f.name(), warning)
			}
		}
		return err
	})
	return nil
}
