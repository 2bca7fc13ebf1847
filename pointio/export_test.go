package pointio

import "strings"

// ReadAtMost is Read with a limit on rows that is low enough for a test to reach.
func ReadAtMost(rows int, file string, format Format) error {
	s := newSource(strings.NewReader(file), ReadOptions{})
	s.maxRows = rows
	_, err := s.read(format)
	return err
}
