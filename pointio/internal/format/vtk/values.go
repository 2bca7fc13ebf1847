package vtk

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
	"github.com/acpd-go/acpd/pointio/internal/vtkdata"
)

const idType = "vtkIdType" // 32 bits in a file, whatever it is in memory

// typeNames has the name that is written first.
var typeNames = [...][]string{
	model.Chars: {"string", "utf8_string"},
	model.I8:    {"char", "signed_char", "vtktypeint8"},
	model.U8:    {"unsigned_char", "vtktypeuint8", "bit"},
	model.I16:   {"short", "vtktypeint16"},
	model.U16:   {"unsigned_short", "vtktypeuint16"},
	model.I32:   {"int", "vtktypeint32", "vtkidtype"},
	model.U32:   {"unsigned_int", "vtktypeuint32"},
	model.I64:   {"vtktypeint64", "long"},
	model.U64:   {"vtktypeuint64", "unsigned_long"},
	model.F32:   {"float", "vtktypefloat32"},
	model.F64:   {"double", "vtktypefloat64"},
}

// parser holds the whole file, since text may have all its points on one line.
type parser struct {
	source     *scan.Source
	file, rest []byte
	binary     bool
}

// at returns the source, with its position for messages brought up to date.
func (r *parser) at() *scan.Source {
	done := r.file[:len(r.file)-len(r.rest)]
	r.source.Offset, r.source.Binary = int64(len(done)), r.binary
	r.source.Line = 1 + bytes.Count(bytes.TrimSuffix(done, newline), newline)
	return r.source
}

var newline = []byte{'\n'}

func (r *parser) line() string {
	var line []byte
	line, r.rest, _ = bytes.Cut(r.rest, newline)
	return string(bytes.TrimRight(line[:min(len(line), scan.MaxLine)], "\r"))
}

func (r *parser) word() []byte { return (*scan.Words)(&r.rest).Next() }

// takes consumes the next word if it is the keyword.
func (r *parser) takes(keyword string) bool {
	ahead := scan.Words(r.rest)
	found := bytes.EqualFold(ahead.Next(), []byte(keyword))
	if found {
		r.rest = ahead
	}
	return found
}

// takesLine consumes the next line that is not blank if it has the keyword alone.
func (r *parser) takesLine(keyword string) bool {
	before := r.rest
	if r.takes(keyword) && strings.TrimSpace(r.line()) == "" {
		return true
	}
	r.rest = before
	return false
}

// count reads a number of rows. Rows that are too many are refused by name.
func (r *parser) count(of string) (int, error) {
	word := string(r.word())
	if n, err := strconv.Atoi(word); err == nil && n >= 0 && n <= r.source.MaxRows {
		return n, nil
	}
	return r.at().RowCount(word, of)
}

// size reads a count of at least low and at most high.
func (r *parser) size(word []byte, low, high int, of string) (int, error) {
	n, err := strconv.Atoi(string(word))
	if err != nil || n < low || n > high {
		return 0, r.at().Errorf("%s is not a count of %s from %d to %d", phrase.Excerpt(word), of, low, high)
	}
	return n, nil
}

// values reads tuples of a type, starting at the end of their heading's last word.
func (r *parser) values(typeName string, tuples, components int, of string) (*model.Column, error) {
	typeName = strings.ToLower(typeName)
	at := slices.IndexFunc(typeNames[:], func(names []string) bool { return slices.Contains(names, typeName) })
	if at < 0 {
		return nil, r.at().Errorf("%s is not a type of value that can be read", phrase.Excerpt(typeName))
	}
	values := vtkdata.NewValues(model.Scalar(at), !r.binary)
	if r.binary || values.Kind == model.Chars {
		r.line()
	}
	n, got := int64(tuples)*int64(components), int64(0)
	switch size := int64(values.Kind.Size()); {
	case values.Kind == model.Chars:
		for ; got < n && r.text(values); got++ {
		}
	case !r.binary:
		values.Data = make([]byte, 0, min(n, int64(len(r.rest)/2+1), scan.MaxBlock/8)*int64(values.Stored.Size()))
		for ; got < n; got++ {
			word, ok := r.word(), false
			if len(word) == 0 {
				break
			}
			if values.Data, ok = values.Stored.Parse(values.Data, word); !ok {
				return nil, r.at().Errorf("%s is not a value of type %s, after %d of the %d %s", phrase.Excerpt(word), typeName, got/int64(components), tuples, of)
			}
		}
	case typeName == "bit":
		if got = min(n, 8*int64(len(r.rest)), scan.MaxBlock); got == n {
			values.Data, r.rest = vtkdata.UnpackBits(r.rest, int(n)), r.rest[(n+7)/8:]
		}
	default:
		if got = min(n, int64(len(r.rest))/size); got == n {
			values.Data, r.rest = bytes.Clone(r.rest[:n*size]), r.rest[n*size:]
			vtkdata.SwapBytes(values.Data, int(size))
		}
	}
	if got < n {
		r.rest = nil
		return nil, r.at().CutShort(int(got/int64(components)), tuples, of)
	}
	return values, nil
}

// text reads a string into a row of values, and reports whether there was one.
func (r *parser) text(values *model.Column) bool {
	if len(r.rest) == 0 {
		return false
	}
	if r.binary {
		// The top two bits say whether the length takes 8, 4, 2 or 1 bytes.
		size, length := 8>>(r.rest[0]>>6), uint64(r.rest[0]&0x3F)
		if size > len(r.rest) {
			return false
		}
		for _, b := range r.rest[1:size] {
			length = length<<8 | uint64(b)
		}
		if length > uint64(len(r.rest)-size) {
			return false
		}
		values.Data, r.rest = append(values.Data, r.rest[size:][:length]...), r.rest[size:][length:]
	} else {
		values.Data = append(values.Data, unescape(r.line())...)
	}
	values.EndRow()
	return true
}

// unescape decodes each %XX, by which a name or a string is made one word.
func unescape(word string) string {
	var out []byte
	for i := 0; i < len(word); i++ {
		b := word[i]
		if b == '%' && i+2 < len(word) {
			if v, err := strconv.ParseUint(word[i+1:i+3], 16, 8); err == nil {
				b, i = byte(v), i+2
			}
		}
		out = append(out, b)
	}
	return string(out)
}

func escape(text string) string {
	const hex = "0123456789ABCDEF"
	var out []byte
	for _, b := range []byte(text) {
		if b <= ' ' || b > '~' || b == '%' || b == '"' {
			out = append(out, '%', hex[b>>4], hex[b&15])
		} else {
			out = append(out, b)
		}
	}
	return string(out)
}
