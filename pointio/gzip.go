package pointio

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
)

// gzipped ends the name of a format whose files pass through gzip.
const gzipped = ".gz"

// A file may unpack to so many bytes, plus so many for each of its own. gzip
// itself can reach a thousand times, which would let a small file fill memory.
const unpackedAllowance, unpackedPerByte = 64 << 20, 100

// plain returns the format inside any gzip.
func (f Format) plain() (inner Format, packed bool) {
	name, packed := strings.CutSuffix(string(f), gzipped)
	return Format(name), packed
}

type countingReader struct {
	r     io.Reader
	count int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.count += int64(n)
	return n, err
}

// unpacker unpacks gzip within the limit.
type unpacker struct {
	packed, unpacked countingReader
	size             int64 // of the packed file, if known
}

func newUnpacker(r io.Reader, size int64) (*unpacker, error) {
	u := &unpacker{packed: countingReader{r: r}, size: size}
	z, err := gzip.NewReader(&u.packed)
	if errors.Is(err, gzip.ErrHeader) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("this is not compressed with gzip; if it has been unpacked already, take .gz off its name")
	}
	u.unpacked.r = z
	return u, err
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.unpacked.Read(p)
	switch {
	case (u.unpacked.count-unpackedAllowance)/unpackedPerByte > max(u.size, u.packed.count):
		return 0, fmt.Errorf("it unpacks to more than the limit of %d MiB plus %d times its size; unpack it first if you trust it", unpackedAllowance>>20, unpackedPerByte)
	case err != nil && err != io.EOF:
		return n, fmt.Errorf("the gzip data is damaged or cut short, at about offset %d: %w", u.packed.count, err)
	}
	return n, err
}
