package scan

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

const ByteOrderMark = "\uFEFF"

// DecodeUnicode drops a byte order mark, and turns UTF-16 into UTF-8.
func (s *Source) DecodeUnicode() {
	if order := UTF16Order(s.Peek(64)); order != nil {
		s.filter(func(r io.Reader) io.Reader { return &utf16Reader{r: bufio.NewReader(r), order: order} })
		s.Size /= 2
	}
	for string(s.Peek(len(ByteOrderMark))) == ByteOrderMark {
		s.Skip(len(ByteOrderMark))
	}
}

// UTF16Order goes by the mark or else by the zero bytes of ASCII characters.
func UTF16Order(start []byte) binary.ByteOrder {
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(n int) bool { return n > len(start)/4 }
	switch {
	case bytes.HasPrefix(start, []byte{0xFF, 0xFE}), mostly(zeros[1]) && !mostly(4*zeros[0]):
		return binary.LittleEndian
	case bytes.HasPrefix(start, []byte{0xFE, 0xFF}), mostly(zeros[0]) && !mostly(4*zeros[1]):
		return binary.BigEndian
	}
	return nil
}

// BeginText prepares a file that is text throughout.
func (s *Source) BeginText() error {
	s.DecodeUnicode()
	start := s.Peek(1024)
	switch {
	case bytes.HasPrefix(start, []byte("PK\x03\x04")), bytes.HasPrefix(start, []byte("\xD0\xCF\x11\xE0")):
		return errors.New("offset 0: this is a workbook or an archive, not text; save or unpack it as text")
	case bytes.HasPrefix(start, []byte{0x1F, 0x8B}):
		return errors.New("offset 0: this is compressed with gzip; unpack it first, or end its name with .gz")
	case bytes.IndexByte(start, 0) >= 0:
		s.Line = 1 + bytes.Count(start[:bytes.IndexByte(start, 0)], []byte{'\n'})
		return s.Errorf("a zero byte: this is not text in UTF-8, UTF-16 or Windows-1252")
	}
	s.UnifyLineEnds()
	return nil
}

// UnifyLineEnds makes every remaining line, the last too, end with a line feed.
func (s *Source) UnifyLineEnds() {
	s.lineEnd = '\n'
	s.filter(func(r io.Reader) io.Reader { return &lineFeedReader{r: r, last: '\n'} })
}

// DropReturns removes every remaining carriage return.
func (s *Source) DropReturns() {
	s.filter(func(r io.Reader) io.Reader { return returnDropper{r} })
}

type returnDropper struct{ r io.Reader }

func (d returnDropper) Read(p []byte) (int, error) {
	n, err := d.r.Read(p)
	return len(slices.DeleteFunc(p[:n], func(b byte) bool { return b == '\r' })), err
}

type lineFeedReader struct {
	r     io.Reader
	last  byte // of the input so far
	ended bool
}

func (l *lineFeedReader) Read(p []byte) (int, error) {
	if l.ended {
		if l.last == '\n' || l.last == '\r' {
			return 0, io.EOF
		}
		p[0], l.last = '\n', '\n'
		return 1, nil
	}
	n, err := l.r.Read(p)
	if l.ended = err == io.EOF; l.ended {
		err = nil
	}
	if n == 0 {
		return 0, err
	}
	rest, afterReturn := p[:n], l.last == '\r'
	l.last = p[n-1]
	if !afterReturn && bytes.IndexByte(rest, '\r') < 0 {
		return n, err
	}
	for n = 0; len(rest) > 0; {
		if afterReturn && rest[0] == '\n' {
			rest = rest[1:]
		}
		var before []byte
		before, rest, afterReturn = bytes.Cut(rest, []byte{'\r'})
		if n += copy(p[n:], before); afterReturn {
			p[n] = '\n'
			n++
		}
	}
	return n, err
}

type utf16Reader struct {
	r       *bufio.Reader
	order   binary.ByteOrder
	decoded bytes.Buffer
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	if u.decoded.Len() > 0 {
		return u.decoded.Read(p)
	}
	units, err := u.r.Peek(u.r.Size())
	if len(units) == 1 && err == io.EOF {
		err = errors.New("the file ends in the middle of a UTF-16 character")
	}
	if len(units) < 2 || err != nil && err != io.EOF {
		return 0, err
	}
	at := 0
	for ; at+2 <= len(units); at += 2 {
		r := rune(u.order.Uint16(units[at:]))
		if utf16.IsSurrogate(r) && at+4 <= len(units) {
			if r = utf16.DecodeRune(r, rune(u.order.Uint16(units[at+2:]))); r != utf8.RuneError {
				at += 2
			}
		} else if utf16.IsSurrogate(r) && at > 0 {
			break // its other half comes with the next call
		}
		u.decoded.WriteRune(r)
	}
	u.r.Discard(at)
	return u.decoded.Read(p)
}

// windows1252 is the bytes 0x80 to 0x9F, where that code page departs from Unicode.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ")

// AsUTF8 returns text with the lines that are not UTF-8 decoded as Windows-1252,
// and the number from 0 of the first of them, or -1.
func AsUTF8(text []byte) (decoded []byte, first int) {
	if utf8.Valid(text) {
		return text, -1
	}
	first = -1
	for i, line := range bytes.SplitAfter(text, []byte{'\n'}) {
		if utf8.Valid(line) {
			decoded = append(decoded, line...)
			continue
		}
		if first < 0 {
			first = i
		}
		for _, b := range line {
			r := rune(b)
			if 0x80 <= b && b < 0xA0 {
				r = windows1252[b-0x80]
			}
			decoded = utf8.AppendRune(decoded, r)
		}
	}
	return decoded, first
}

// WarnOfCodePage is for the first line that [AsUTF8] decoded.
func (s *Source) WarnOfCodePage(line int) {
	s.Warnf("line %d is not UTF-8; read its text as Windows-1252", line)
}
