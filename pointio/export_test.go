package pointio

import (
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// ReadAtMost is Read with a limit on rows that is low enough for a test to reach.
func ReadAtMost(rows int, file string, format Format) error {
	s := scan.NewSource(strings.NewReader(file), scan.Options{})
	s.MaxRows = rows
	_, err := read(s, format)
	return err
}
