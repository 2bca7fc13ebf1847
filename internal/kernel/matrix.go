package kernel

// MulAdd computes C += alpha·A·B for row-major A (m×k), B (k×n) and C (m×n)
// with row strides lda, ldb and ldc. The bits of a column of C depend neither
// on where it lies nor on n.
func MulAdd(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if m == 0 || n == 0 || k == 0 {
		return
	}
	for i := range m {
		for j := range n {
			var s float64
			for p, v := range a[i*lda:][:k] {
				s += v * b[p*ldb+j]
			}
			c[i*ldc+j] += alpha * s
		}
	}
}

// MulAddT computes C += alpha·A·Bᵀ for row-major A (m×k), B (n×k) and C (m×n)
// with row strides lda, ldb and ldc.
func MulAddT(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if m == 0 || n == 0 || k == 0 {
		return
	}
	for i := range m {
		for j := range n {
			c[i*ldc+j] += alpha * Dot(a[i*lda:][:k], b[j*ldb:][:k])
		}
	}
}
