package pointio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

var errNoPoints = errors.New("no points")

// source is an input with a window that grows only as bytes arrive, and a
// position for messages.
type source struct {
	ReadOptions
	r        io.Reader
	store    []byte
	window   []byte // the unread part of store
	ended    bool
	err      error // why the input ended early
	lineEnd  byte
	line     int   // lines consumed
	offset   int64 // bytes consumed
	binary   bool  // positions are offsets, not lines
	maxRows  int
	warnings []string
}

func newSource(r io.Reader, opts ReadOptions) *source {
	return &source{ReadOptions: opts, r: r, lineEnd: '\n', maxRows: maxPoints}
}

// peek returns the next n bytes, or fewer at the end. They last until the next call.
func (s *source) peek(n int) []byte {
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
			s.err = err
		}
	}
	return s.window[:min(n, len(s.window))]
}

func (s *source) skip(n int) {
	s.window = s.window[n:]
	s.offset += int64(n)
}

// take consumes n bytes. If the input is shorter, it consumes all and reports false.
func (s *source) take(n int) ([]byte, bool) {
	data := s.peek(n)
	s.skip(len(data))
	return data, len(data) == n
}

// filter passes the rest of the input through a conversion.
func (s *source) filter(through func(io.Reader) io.Reader) {
	var rest io.Reader = bytes.NewReader(bytes.Clone(s.window))
	if !s.ended {
		rest = io.MultiReader(rest, s.r)
	}
	s.r, s.window, s.ended = through(rest), s.store[:0], false
}

// nextLine returns a line without its end, or false if there is none.
func (s *source) nextLine() ([]byte, bool) {
	for searched := 0; ; {
		end := bytes.IndexByte(s.window[searched:], s.lineEnd)
		size := searched + end + 1
		if end < 0 {
			size = len(s.window)
		}
		switch {
		case size > maxLine+1:
			s.err, s.window, s.ended = lineTooLong(s.line+1), nil, true
			return nil, false
		case end < 0 && !s.ended:
			searched = size
			s.peek(size + 1)
		case size == 0:
			return nil, false
		default:
			line := s.window[:size]
			s.skip(size)
			s.line++
			for len(line) > 0 && (line[len(line)-1] == '\n' || line[len(line)-1] == '\r') {
				line = line[:len(line)-1]
			}
			return line, true
		}
	}
}

// nextWords returns the words of the next line that has any, or none at the end.
func (s *source) nextWords() words {
	for {
		line, ok := s.nextLine()
		if line = bytes.TrimSpace(line); !ok || len(line) > 0 {
			return line
		}
	}
}

// headerLine returns the next line that is not blank of a text header, which
// ends with the keyword last and may be followed by binary data.
func (s *source) headerLine(last string) (string, error) {
	if s.line == 0 {
		s.decodeUnicode()
		start := s.peek(1024)
		if at := bytes.IndexAny(start, "\r\n"); at >= 0 && !bytes.HasPrefix(bytes.TrimLeft(start[at:], "\r"), []byte("\n")) {
			s.lineEnd = '\r'
		}
	}
	for s.offset <= maxLine {
		line, ok := s.nextLine()
		if !ok {
			return "", s.errorf("the file ends before the header's %s line", last)
		}
		if text := strings.TrimSpace(string(line)); text != "" {
			return text, nil
		}
	}
	return "", s.errorf("the header is longer than the limit of %d MiB", maxLine>>20)
}

// extrapolate guesses how many values the whole input has from those up to an offset.
func (s *source) extrapolate(values int, offset int64) float64 {
	return 1.03 * float64(values) * float64(s.Size) / float64(offset)
}

// rowCount parses the number of rows that a header promises.
func (s *source) rowCount(word, of string) (int, error) {
	n, err := strconv.ParseUint(word, 10, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, s.errorf("%s is not a count of %s", excerpt(word), of)
	}
	if n > uint64(s.maxRows) {
		return 0, s.errorf("the header promises %.30s %s, over the limit of %d", word, of, s.maxRows)
	}
	return int(n), nil
}

// checkRows refuses a file that has grown past the limit.
func (s *source) checkRows(rows int, of string) error {
	if rows > s.maxRows {
		return s.errorf("more %s than the limit of %d", of, s.maxRows)
	}
	return nil
}

func (s *source) cutShort(got, promised int, of string) error {
	return s.errorf("the file ends after %d of the %d %s that it promises", got, promised, of)
}

// warnOfSurplus is for the end of what a header promised.
func (s *source) warnOfSurplus() {
	if len(bytes.Trim(s.peek(1<<16), " \t\r\n\x00\x1a")) > 0 {
		s.warnf("%s: ignored what follows, which the header does not count", s.position())
	}
}

func (s *source) position() string {
	if s.binary {
		return fmt.Sprintf("offset %d", s.offset)
	}
	return fmt.Sprintf("line %d", max(1, s.line))
}

func (s *source) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", s.position(), fmt.Errorf(format, args...))
}

func (s *source) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

func lineTooLong(line int) error {
	return fmt.Errorf("line %d: longer than the limit of %d MiB", line, maxLine>>20)
}

// words is the unread part of a line whose items are set apart by blanks.
type words []byte

// next returns an empty word at the end.
func (w *words) next() []byte {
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

// floats fills values with the next words.
func (w *words) floats(values []float64) error {
	for i := range values {
		word := w.next()
		if len(word) == 0 {
			return fmt.Errorf("%s where %d are needed", counted(i, "number"), len(values))
		}
		var ok bool
		if values[i], ok = parseFloat(word); !ok {
			return fmt.Errorf("%s is not a number", excerpt(word))
		}
	}
	return nil
}

// allFloats appends the remaining words, up to the first that is not a number.
func (w words) allFloats(values []float64) []float64 {
	for {
		v, ok := parseFloat(w.next())
		if !ok {
			return values
		}
		values = append(values, v)
	}
}
