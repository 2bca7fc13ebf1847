package main

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"io"
	"path/filepath"
	"strings"
)

// Files of points pass through gzip in pointio. Transforms, reports and the
// other outputs do so here.

// packed returns content that passes through gzip, if the file's name asks for it.
func (f *file) packed(content func(*bufio.Writer) error) func(*bufio.Writer) error {
	if f.use&packsItself != 0 || f.format != "" || !strings.EqualFold(filepath.Ext(f.path), ".gz") {
		return content
	}
	return func(w *bufio.Writer) error {
		z := gzip.NewWriter(w)
		plain := bufio.NewWriter(z)
		return cmp.Or(content(plain), plain.Flush(), z.Close())
	}
}

// unpacked returns what an input holds, in gzip or not. The caller limits its length.
func unpacked(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(2); string(start) == "\x1f\x8b" {
		return gzip.NewReader(buffered)
	}
	return buffered, nil
}
