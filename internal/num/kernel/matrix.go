package kernel

// A product is cut into panels of B that stay in the second-level cache while
// strips of A and C pass over them.
const (
	panelWidth  = 256 // along a row of B
	panelHeight = 128
)

// MulAdd computes C += alpha·A·B for row-major A (m×k), B (k×n) and C (m×n)
// with row strides lda, ldb and ldc. The bits of a column of C depend neither
// on where it lies nor on n.
func MulAdd(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	active.mulAdd(m, n, k, alpha, a, lda, b, ldb, c, ldc)
}

func (s isa) mulAdd(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	require(holds(a, m, k, lda) && holds(b, k, n, ldb) && holds(c, m, n, ldc), "MulAdd: a matrix does not fit its slice")
	strip, _ := s.stripRows()
	for p := 0; p < k; p += panelHeight {
		for j := 0; j < n; j += panelWidth {
			for i := 0; i < m; i += strip {
				s.mulAddSpan(min(strip, m-i), min(panelWidth, n-j), min(panelHeight, k-p), alpha,
					a[i*lda+p:], lda, b[p*ldb+j:], ldb, c[i*ldc+j:], ldc)
			}
		}
	}
}

// MulAddT computes C += alpha·A·Bᵀ for row-major A (m×k), B (n×k) and C (m×n)
// with row strides lda, ldb and ldc.
func MulAddT(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	active.mulAddT(m, n, k, alpha, a, lda, b, ldb, c, ldc)
}

func (s isa) mulAddT(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	require(holds(a, m, k, lda) && holds(b, n, k, ldb) && holds(c, m, n, ldc), "MulAddT: a matrix does not fit its slice")
	_, strip := s.stripRows()
	for j := 0; j < n; j += panelHeight {
		for p := 0; p < k; p += panelWidth {
			for i := 0; i < m; i += strip {
				s.mulAddTSpan(min(strip, m-i), min(panelHeight, n-j), min(panelWidth, k-p), alpha,
					a[i*lda+p:], lda, b[j*ldb+p:], ldb, c[i*ldc+j:], ldc)
			}
		}
	}
}

// holds reports whether a matrix of this shape lies within data.
func holds(data []float64, rows, cols, stride int) bool {
	if rows <= 0 || cols <= 0 {
		return rows >= 0 && cols >= 0
	}
	return stride >= 0 && int64(rows-1)*int64(stride)+int64(cols) <= int64(len(data))
}
