package start

import (
	"slices"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

const batchRows = 128

// equations sums the normal equations of rows that end in their right side. Its
// buffers serve one step after another.
type equations struct {
	terms      []float64 // the features of the point in hand
	size, used int
	rows, gram []float64
	columns    []float64
}

func (e *equations) reset(unknowns, terms int) {
	sized := func(buffer []float64, n int) []float64 { return slices.Grow(buffer[:0], n)[:n] }
	e.size, e.used = unknowns+1, 0
	e.terms, e.gram = sized(e.terms, terms), sized(e.gram, e.size*e.size)
	e.rows, e.columns = sized(e.rows, batchRows*e.size), sized(e.columns, batchRows*e.size)
	clear(e.gram)
}

// next returns a row for the caller to fill.
func (e *equations) next() []float64 {
	if e.used == batchRows {
		e.flush()
	}
	e.used++
	return e.rows[(e.used-1)*e.size:][:e.size]
}

// flush adds the rows to the lower triangle of the Gram matrix.
func (e *equations) flush() {
	for r := range e.used {
		for k, v := range e.rows[r*e.size:][:e.size] {
			e.columns[k*batchRows+r] = v
		}
	}
	const band = 24
	for lo := 0; lo < e.size && e.used > 0; lo += band {
		hi := min(e.size, lo+band)
		kernel.MulAdd(hi-lo, hi, e.used, 1, e.columns[lo*batchRows:], batchRows, e.rows, e.size, e.gram[lo*e.size:], e.size)
	}
	e.used = 0
}

func (e *equations) finish() (a, b linalg.Matrix) {
	e.flush()
	n := e.size - 1
	a, b = linalg.NewMatrix(n, n), linalg.NewMatrix(n, 1)
	for i := range n {
		copy(a.Row(i), e.gram[i*e.size:])
	}
	copy(b.Data, e.gram[n*e.size:])
	return a, b
}
