// Package scan reads text and binary input within limits, and knows where it is.
package scan

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

var ErrNoPoints = errors.New("no points")

// ErrColumns is wrapped by errors that a different choice of columns would cure.
var ErrColumns = errors.New("cannot choose the coordinate columns")

// Options are the settings of a read, as package pointio describes them.
type Options struct {
	Name      string
	Size      int64
	Columns   string
	Companion bool
	Threads   int
}

// Source is an input with a window that grows only as bytes arrive, and a
// position for messages.
type Source struct {
	Options
	r        io.Reader
	store    []byte
	window   []byte // the unread part of store
	ended    bool
	Err      error // why the input ended early
	lineEnd  byte
	Line     int   // lines consumed
	Offset   int64 // bytes consumed
	Binary   bool  // positions are offsets, not lines
	MaxRows  int
	Warnings []string
}

func NewSource(r io.Reader, opts Options) *Source {
	return &Source{Options: opts, r: r, lineEnd: '\n', MaxRows: MaxPoints}
}

// Peek returns the next n bytes, or fewer at the end. They last until the next call.
func (s *Source) Peek(n int) []byte {
	for idle := 0; len(s.window) < n && !s.ended; {
		if len(s.window) == cap(s.window) {
			if len(s.window) >= len(s.store)/2 {
				s.store = make([]byte, max(32<<10, min(4*len(s.store), 2*n), len(s.store)))
			}
			s.window = s.store[:copy(s.store, s.window)]
		}
		got, err := s.r.Read(s.window[len(s.window):cap(s.window)])
		s.window = s.window[:len(s.window)+got]
		if idle++; got > 0 {
			idle = 0
		} else if idle > 100 && err == nil {
			err = io.ErrNoProgress
		}
		if s.ended = err != nil; s.ended && err != io.EOF {
			s.Err = err
		}
	}
	return s.window[:min(n, len(s.window))]
}

func (s *Source) Skip(n int) {
	s.window = s.window[n:]
	s.Offset += int64(n)
}

// Take consumes n bytes. If the input is shorter, it consumes all and reports false.
func (s *Source) Take(n int) ([]byte, bool) {
	data := s.Peek(n)
	s.Skip(len(data))
	return data, len(data) == n
}

// filter passes the rest of the input through a conversion.
func (s *Source) filter(through func(io.Reader) io.Reader) {
	var rest io.Reader = bytes.NewReader(bytes.Clone(s.window))
	if !s.ended {
		rest = io.MultiReader(rest, s.r)
	}
	s.r, s.window, s.ended = through(rest), s.store[:0], false
}

// NextLine returns a line without its end, or false if there is none.
func (s *Source) NextLine() ([]byte, bool) {
	for searched := 0; ; {
		end := bytes.IndexByte(s.window[searched:], s.lineEnd)
		size := searched + end + 1
		if end < 0 {
			size = len(s.window)
		}
		switch {
		case size > MaxLine+1:
			s.Err, s.window, s.ended = LineTooLong(s.Line+1), nil, true
			return nil, false
		case end < 0 && !s.ended:
			searched = size
			s.Peek(size + 1)
		case size == 0:
			return nil, false
		default:
			line := s.window[:size]
			s.Skip(size)
			s.Line++
			for len(line) > 0 && (line[len(line)-1] == '\n' || line[len(line)-1] == '\r') {
				line = line[:len(line)-1]
			}
			return line, true
		}
	}
}

// NextWords returns the words of the next line that has any, or none at the end.
func (s *Source) NextWords() Words {
	for {
		line, ok := s.NextLine()
		if line = bytes.TrimSpace(line); !ok || len(line) > 0 {
			return line
		}
	}
}

// HeaderLine returns the next line that is not blank of a text header, which
// ends with the keyword last and may be followed by binary data.
func (s *Source) HeaderLine(last string) (string, error) {
	if s.Line == 0 {
		s.DecodeUnicode()
		start := s.Peek(1024)
		if at := bytes.IndexAny(start, "\r\n"); at >= 0 && !bytes.HasPrefix(bytes.TrimLeft(start[at:], "\r"), []byte("\n")) {
			s.lineEnd = '\r'
		}
	}
	for s.Offset <= MaxLine {
		line, ok := s.NextLine()
		if !ok {
			return "", s.Errorf("the file ends before the header's %s line", last)
		}
		if text := strings.TrimSpace(string(line)); text != "" {
			return text, nil
		}
	}
	return "", s.Errorf("the header is longer than the limit of %d MiB", MaxLine>>20)
}

// Extrapolate guesses how many values the whole input has from those up to an offset.
func (s *Source) Extrapolate(values int, offset int64) float64 {
	return 1.03 * float64(values) * float64(s.Size) / float64(offset)
}

// RowCount parses the number of rows that a header promises.
func (s *Source) RowCount(word, of string) (int, error) {
	n, err := strconv.ParseUint(word, 10, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, s.Errorf("%s is not a count of %s", phrase.Excerpt(word), of)
	}
	if n > uint64(s.MaxRows) {
		return 0, s.Errorf("the header promises %.30s %s, over the limit of %d", word, of, s.MaxRows)
	}
	return int(n), nil
}

// CheckRows refuses a file that has grown past the limit.
func (s *Source) CheckRows(rows int, of string) error {
	if rows > s.MaxRows {
		return s.Errorf("more %s than the limit of %d", of, s.MaxRows)
	}
	return nil
}

func (s *Source) CutShort(got, promised int, of string) error {
	return s.Errorf("the file ends after %d of the %d %s that it promises", got, promised, of)
}

// WarnOfSurplus is for the end of what a header promised. Some programs pad a
// file to the end of a page, which is no surplus.
func (s *Source) WarnOfSurplus() {
	const page = 1 << 16
	if rest := s.Peek(page + 1); len(rest) > page || len(bytes.Trim(rest, " \t\r\n\x00\x1a")) > 0 {
		s.WarnOfRest()
	}
}

// WarnOfRest is WarnOfSurplus for a format that has no padding.
func (s *Source) WarnOfRest() {
	if len(s.Peek(1)) > 0 {
		s.Warnf("%s: ignored what follows, which the header does not count", s.Position())
	}
}

// WarnOfHiddenFrame is for a file that says RAS, but not in the place where
// 3D Slicer looks.
func (s *Source) WarnOfHiddenFrame(place string) {
	s.Warnf("read as RAS, as it says; but 3D Slicer takes it for LPS, since SPACE=RAS is not %s", place)
}

func (s *Source) Position() string {
	if s.Binary {
		return fmt.Sprintf("offset %d", s.Offset)
	}
	return fmt.Sprintf("line %d", max(1, s.Line))
}

func (s *Source) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", s.Position(), fmt.Errorf(format, args...))
}

func (s *Source) Warnf(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

func LineTooLong(line int) error {
	return fmt.Errorf("line %d: longer than the limit of %d MiB", line, MaxLine>>20)
}

// Words is the unread part of a line whose items are set apart by blanks.
type Words []byte

// Next returns an empty word at the end.
func (w *Words) Next() []byte {
	line, start := *w, 0
	for start < len(line) && line[start] <= ' ' {
		start++
	}
	end := start
	for end < len(line) && line[end] > ' ' {
		end++
	}
	*w = line[end:]
	return line[start:end]
}

// Floats fills values with the next words.
func (w *Words) Floats(values []float64) error {
	for i := range values {
		word := w.Next()
		if len(word) == 0 {
			return fmt.Errorf("%s where %d are needed", phrase.Counted(i, "number"), len(values))
		}
		var ok bool
		if values[i], ok = number.ParseFloat(word); !ok {
			return fmt.Errorf("%s is not a number", phrase.Excerpt(word))
		}
	}
	return nil
}

// AllFloats appends the remaining words, up to the first that is not a number.
func (w Words) AllFloats(values []float64) []float64 {
	for {
		v, ok := number.ParseFloat(w.Next())
		if !ok {
			return values
		}
		values = append(values, v)
	}
}

// TextRow is the unread words of a row.
type TextRow struct {
	*Source
	Rest  Words
	Wraps bool
}

func (t *TextRow) Next() []byte {
	word := t.Rest.Next()
	if len(word) == 0 && t.Wraps {
		t.Rest = t.NextWords()
		word = t.Rest.Next()
	}
	return word
}
