// Package attach lets the command add columns to a pointio.Cloud, which the
// public API has no way to do.
package attach

// Column is values for the rows of a cloud. Either Numbers or Labels is nil.
type Column struct {
	Name    string
	Width   int       // the numbers in a row, at least 1
	Numbers []float64 // NaN where a row has none
	Labels  []string
	Kind    Kind
}

// Kind says how numbers are stored.
type Kind int

// The kinds.
const (
	Real   Kind = iota
	Whole       // as integers, if those can hold them
	Colour      // red, green, blue or alpha, by name, from 0 to 1
)

// Cloud is a *pointio.Cloud, whose package imports this one.
type Cloud interface{ Coords() []float64 }

// Package pointio sets these once, as it is loaded. A format is a pointio.Format.
var (
	// Holds reports whether a format can hold columns like these. It reads no values.
	Holds func(format string, columns []Column) bool
	// To adds columns to a cloud that will not move again, for a format that holds them.
	// They take the place of any of the same names, which it returns.
	To func(cloud Cloud, format string, columns []Column) (replaced []string, err error)
)
