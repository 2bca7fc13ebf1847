package vtp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
	"github.com/acpd-go/acpd/pointio/internal/vtkdata"
)

// values reads an array of so many tuples, or of anyLength. Strings are bytes,
// each string ended by a zero.
func (r *reader) values(n *node, tuples, components int) (*model.Column, error) {
	typeName, format := n.get("type"), n.get("format")
	kind, isBits := slices.Index(typeNames, typeName), typeName == "Bit"
	if isBits {
		kind = int(model.U8)
	} else if kind < 0 {
		return nil, fmt.Errorf("%s is not a type of value that can be read", phrase.Excerpt(typeName))
	}
	values, want := vtkdata.NewValues(model.Scalar(kind), format == ascii), int64(tuples)*int64(components)
	check := func(got uint64) error {
		if tuples != anyLength && got != uint64(want) || got%uint64(components) != 0 {
			return fmt.Errorf("it has %d values, where %d × %d are promised", got, max(tuples, 0), components)
		}
		return nil
	}
	var err error
	switch size := values.Kind.Size(); {
	case format == ascii:
		err = parseText(values, n.text, typeName)
	case format != inline && format != appended:
		err = fmt.Errorf("its format is %s, not ascii, binary or appended", phrase.Excerpt(format))
	case r.zlib && r.compressor != zlibCompressor:
		err = fmt.Errorf("it is packed by %s, and only zlib is read; ParaView can save it so", phrase.Excerpt(r.compressor))
	case tuples == 0 && format == inline && len(n.text) == 0:
	default:
		values.Data, err = r.bytesOf(n, size, func(length uint64) error {
			switch {
			case values.Kind == model.Chars:
				return nil
			case isBits && (tuples == anyLength || length != uint64(want+7)/8 || want > scan.MaxList):
				return errors.New("its bits are too many, or not as many as promised")
			case isBits:
				return nil
			case length%uint64(size) != 0:
				return errors.New("its length is not a whole number of values")
			}
			return check(length / uint64(size))
		})
		if isBits && err == nil {
			values.Data = vtkdata.UnpackBits(values.Data, int(want))
		} else if r.order == binary.BigEndian {
			vtkdata.SwapBytes(values.Data, size)
		}
	}
	if err != nil {
		return nil, err
	}
	if values.Kind == model.Chars {
		rest := values.Data
		for values.Data = rest[:0]; len(rest) > 0; values.EndRow() {
			var text []byte
			text, rest, _ = bytes.Cut(rest, []byte{0})
			values.Data = append(values.Data, text...)
		}
	}
	return values, check(uint64(vtkdata.Len(values)))
}

func parseText(values *model.Column, text scan.Words, typeName string) error {
	kind := values.Stored
	for word := text.Next(); len(word) > 0; word = text.Next() {
		if values.Kind == model.Chars { // a char may have a sign or not
			if kind = model.U8; word[0] == '-' {
				kind = model.I8
			}
		}
		var ok bool
		if values.Data, ok = kind.Parse(values.Data, word); !ok {
			return fmt.Errorf("%s is not a value of type %s", phrase.Excerpt(word), typeName)
		}
	}
	return nil
}
