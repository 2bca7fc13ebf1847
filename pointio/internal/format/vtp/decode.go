package vtp

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// A file may unpack to spareRoom and mostGrowth times its own size, with each
// number counted as a double. Meshes shrink about tenfold; zlib can do a thousand.
const spareRoom, mostGrowth = 64 << 20, 100

var errCut = errors.New("its data is cut short")

// stream is the bytes of an array, raw or in base64.
type stream struct {
	rest    []byte
	encoded bool
	decoded []byte // what the last four characters had beyond what was asked
}

// take decodes no more than it must, since a header may be padded apart from its data.
func (s *stream) take(n uint64) ([]byte, error) {
	if n > uint64(len(s.rest)+len(s.decoded)) {
		return nil, errCut
	}
	if !s.encoded {
		data := s.rest[:n:n]
		s.rest = s.rest[n:]
		return data, nil
	}
	data := s.decoded
	if n > uint64(len(data)) {
		groups := (int(n) - len(data) + 2) / 3
		if groups > len(s.rest)/4 {
			return nil, errCut
		}
		var err error
		if data, err = base64.StdEncoding.AppendDecode(data, s.rest[:4*groups]); err != nil {
			return nil, errors.New("its data is cut short, or is not base64")
		}
		if s.rest = s.rest[4*groups:]; uint64(len(data)) < n {
			return nil, errCut
		}
	}
	s.decoded = bytes.Clone(data[n:])
	return data[:n:n], nil
}

// decoder finds the bytes of binary arrays.
type decoder struct {
	style
	order    binary.ByteOrder
	appended []byte
	room     uint64 // the bytes that may yet be unpacked
	inflater io.ReadCloser
}

// bytesOf returns a copy of an array's data, in the file's byte order. Its values
// have size bytes. Before unpacking anything, it shows the length to check.
func (d *decoder) bytesOf(n *node, size int, check func(length uint64) error) ([]byte, error) {
	s := &stream{rest: n.text, encoded: true}
	if n.get("format") == appended {
		offset, err := strconv.Atoi(strings.TrimSpace(n.get("offset")))
		if err != nil || offset < 0 || offset > len(d.appended) {
			return nil, fmt.Errorf("its offset %s is not within the appended data", phrase.Excerpt(n.get("offset")))
		}
		s = &stream{rest: d.appended[offset:], encoded: !d.raw}
	} else if bytes.IndexByte(s.rest, '\n') >= 0 || bytes.IndexByte(s.rest, ' ') >= 0 {
		s.rest = slices.DeleteFunc(bytes.Clone(s.rest), func(b byte) bool { return b <= ' ' })
	}
	allow := func(length uint64) error {
		if err := check(length); err != nil {
			return err
		}
		if length/uint64(size) > d.room/8 || length > scan.MaxBlock {
			return fmt.Errorf("it would unpack the file beyond the limit of %d MiB plus %d times its size; save it without compression", spareRoom>>20, mostGrowth)
		}
		d.room -= length / uint64(size) * 8
		return nil
	}
	if d.zlib {
		return d.inflate(s, allow)
	}
	length, err := d.counts(s, 1)
	if err != nil {
		return nil, err
	}
	if length[0] > uint64(len(s.rest)+len(s.decoded)) {
		return nil, errCut
	}
	if err := allow(length[0]); err != nil {
		return nil, err
	}
	data, err := s.take(length[0])
	if !s.encoded {
		data = bytes.Clone(data)
	}
	return data, err
}

// counts reads n numbers of a header.
func (d *decoder) counts(s *stream, n uint64) ([]uint64, error) {
	size := uint64(d.countSize())
	data, err := s.take(min(n, scan.MaxBlock) * size)
	if err != nil {
		return nil, err
	}
	counts := make([]uint64, n)
	for i := range counts {
		if d.wide {
			counts[i] = d.order.Uint64(data[8*i:])
		} else {
			counts[i] = uint64(d.order.Uint32(data[4*i:]))
		}
	}
	return counts, nil
}

// inflate reads the number of blocks, their unpacked size, that of the last if
// it is less, their packed sizes, and the blocks.
func (d *decoder) inflate(s *stream, allow func(length uint64) error) ([]byte, error) {
	header, err := d.counts(s, 3)
	if err != nil {
		return nil, err
	}
	blocks, full, last := header[0], header[1], header[2]
	if blocks == 0 {
		return nil, allow(0)
	}
	if last == 0 {
		last = full
	}
	if max(blocks, full, last) >= 1<<32 {
		return nil, errors.New("the header of its compressed data is damaged")
	}
	length := (blocks-1)*full + last
	if err := allow(length); err != nil {
		return nil, err
	}
	sizes, err := d.counts(s, blocks)
	if err != nil {
		return nil, err
	}
	// Packed bytes take room too, or many arrays could share blocks that unpack to nothing.
	var packedLength uint64
	for _, size := range sizes {
		packedLength += min(size, 1<<32) + 8
	}
	const bestRatio = 1032 // of deflate
	if packedLength > uint64(len(s.rest))+8*blocks || packedLength > d.room || length/bestRatio > packedLength {
		return nil, errors.New("its compressed data is cut short, or cannot hold what its header promises")
	}
	d.room -= packedLength
	// Memory follows what really unpacks, from a guess that suits real meshes.
	data := bytes.NewBuffer(make([]byte, 0, min(length, 8*packedLength)+bytes.MinRead))
	for i, size := range sizes {
		packed, err := s.take(size)
		if err != nil {
			return nil, err
		}
		want := full
		if i+1 == len(sizes) {
			want = last
		}
		if !d.inflateBlock(data, packed, int64(want)) {
			return nil, fmt.Errorf("block %d of its compressed data is damaged, or not of the size that its header promises", i+1)
		}
	}
	return data.Bytes(), nil
}

func (d *decoder) inflateBlock(data *bytes.Buffer, packed []byte, want int64) bool {
	var err error
	if again, ok := d.inflater.(zlib.Resetter); ok {
		err = again.Reset(bytes.NewReader(packed), nil)
	} else {
		d.inflater, err = zlib.NewReader(bytes.NewReader(packed))
	}
	if err != nil {
		return false
	}
	got, err := data.ReadFrom(io.LimitReader(d.inflater, want+1)) // the checksum is tested at the end
	return err == nil && got == want
}
