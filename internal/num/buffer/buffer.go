// Package buffer reuses the storage of slices that a loop fills again and again.
package buffer

// Resized returns n values with any contents, in old's storage if they fit.
func Resized[T comparable](old []T, n int) []T {
	if cap(old) < n {
		return make([]T, n)
	}
	return old[:n]
}

// Zeroed is Resized, with zeros.
func Zeroed[T comparable](old []T, n int) []T {
	zeros := Resized(old, n)
	clear(zeros)
	return zeros
}
