package linalg

// Matrix is a dense matrix stored row by row: element (i, j) is
// Data[i*Cols+j]. A Matrix is passed by value, and copies share Data.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// NewMatrix returns a matrix of zeros. Like make, it panics on a negative size.
func NewMatrix(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
}

// Identity returns the n×n identity matrix.
func Identity(n int) Matrix {
	m := NewMatrix(n, n)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// At returns element (i, j).
func (m Matrix) At(i, j int) float64 { return m.Row(i)[j] }

// Set changes element (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Row(i)[j] = v }

// Row returns row i, which shares the matrix's storage.
func (m Matrix) Row(i int) []float64 {
	end := (i + 1) * m.Cols
	return m.Data[end-m.Cols : end : end]
}

// Clone returns a copy with its own storage.
func (m Matrix) Clone() Matrix {
	m.Data = append([]float64(nil), m.Data...)
	return m
}

// T returns the transpose, as a copy.
func (m Matrix) T() Matrix {
	t := NewMatrix(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			t.Data[j*m.Rows+i] = v
		}
	}
	return t
}
