package mrk

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"

	"github.com/acpd-go/acpd/pointio/internal/number"
)

// value is a piece of valid JSON that knows its place in the file, which
// encoding/json does not tell. The zero value is a member that is absent.
type value struct {
	text  []byte
	start int
}

var stringOrNotFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|Infinity`)

// parse checks a document, in which NaN and Infinity may stand for numbers as
// they do in Python's. After an error, the value's start is the offset of the fault.
func parse(text []byte) (value, error) {
	if !json.Valid(text) {
		strict := text
		if bytes.Contains(text, []byte("NaN")) || bytes.Contains(text, []byte("Infinity")) {
			strict = stringOrNotFinite.ReplaceAllFunc(text, func(word []byte) []byte {
				if word[0] == '"' {
					return word
				}
				return []byte("0e000000"[:len(word)])
			})
		}
		var syntax *json.SyntaxError
		if err := json.Unmarshal(strict, new(struct{})); errors.As(err, &syntax) {
			return value{start: int(syntax.Offset) - 1}, err
		}
	}
	return value{text: text}.next(0), nil
}

func (v value) end() int { return v.start + len(v.text) }

func (v value) startsWith(b byte) bool { return len(v.text) > 0 && v.text[0] == b }

// isEmpty is true of what programs write for no value.
func (v value) isEmpty() bool {
	return len(v.text) == 0 || string(v.text) == "null" || string(v.text) == `""` || v.startsWith('[') && v.next(1).text == nil
}

func divides(b byte) bool { return b <= ' ' || b == ',' || b == ':' }

// next returns the first key or value from some byte of v on, or none at a closing bracket.
func (v value) next(at int) value {
	text := v.text
	for at < len(text) && divides(text[at]) {
		at++
	}
	end := at
	for depth := 0; end < len(text); end++ {
		switch b := text[end]; {
		case b == '"':
			for end++; text[end] != '"'; end++ {
				if text[end] == '\\' {
					end++
				}
			}
		case b == '[' || b == '{':
			depth++
		case depth > 0 && (b == ']' || b == '}'):
			depth--
		case depth == 0 && (b == ']' || b == '}' || divides(b)):
			text = text[:end]
			end--
		}
	}
	if end == at {
		return value{}
	}
	return value{text[at:end], v.start + at}
}

// each visits the items of an array, or the keys and values of an object in turn.
func (v value) each(visit func(value) error) error {
	if !v.startsWith('[') && !v.startsWith('{') {
		return nil
	}
	for item := v.next(1); item.text != nil; item = v.next(item.end() - v.start) {
		if err := visit(item); err != nil {
			return err
		}
	}
	return nil
}

// member is a key, and where its value belongs.
type member struct {
	key   string
	place *value
}

// members finds the values of some keys of an object. Of two, the first counts, as in Slicer.
func (v value) members(wanted []member) {
	if !v.startsWith('{') {
		return
	}
	for key := v.next(1); key.text != nil; {
		item := v.next(key.end() - v.start)
		for _, m := range wanted {
			if string(key.text[1:len(key.text)-1]) == m.key && m.place.text == nil {
				*m.place = item
			}
		}
		key = v.next(item.end() - v.start)
	}
}

// String returns what a string says, and any other value as it is spelled.
func (v value) String() string {
	switch {
	case v.isEmpty():
		return ""
	case !v.startsWith('"'):
		return string(v.text)
	case bytes.IndexByte(v.text, '\\') < 0:
		return string(v.text[1 : len(v.text)-1])
	}
	var s string
	_ = json.Unmarshal(v.text, &s) // parse has checked it
	return s
}

var errNotNumbers = errors.New("not an array of numbers")

// numbers returns an array of n numbers, or else nil. Null is NaN.
func (v value) numbers(n int) []float64 {
	if !v.startsWith('[') {
		return nil
	}
	all := make([]float64, 0, n)
	err := v.each(func(item value) error {
		x, size := number.ScanDecimal(item.text)
		if size < len(item.text) {
			var kind number.CellKind
			if x, kind, _ = number.ReadCell(bytes.Trim(item.text, `"`)); kind == number.WordCell || bytes.IndexByte(item.text, ',') >= 0 {
				return errNotNumbers
			}
		}
		if all = append(all, x); len(all) > n {
			return errNotNumbers
		}
		return nil
	})
	if err != nil || len(all) != n {
		return nil
	}
	return all
}
