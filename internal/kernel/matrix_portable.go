package kernel

// The portable tiles are 2×4, which leaves the compiler enough of amd64's
// registers for the operands.
const stripRowsGo = 2

func mulAddGo(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	a0, a1 := a[:k], a[(m-1)*lda:][:k]
	j := 0
	for ; j+4 <= n; j += 4 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		at := j
		if m == 1 {
			for _, x := range a0 {
				r := b[at : at+4 : at+4]
				s0, s1, s2, s3 = s0+x*r[0], s1+x*r[1], s2+x*r[2], s3+x*r[3]
				at += ldb
			}
		} else {
			for p, x := range a0 {
				r, y := b[at:at+4:at+4], a1[p]
				s0, s1, s2, s3 = s0+x*r[0], s1+x*r[1], s2+x*r[2], s3+x*r[3]
				t0, t1, t2, t3 = t0+y*r[0], t1+y*r[1], t2+y*r[2], t3+y*r[3]
				at += ldb
			}
			addFour(c[ldc+j:], alpha, t0, t1, t2, t3)
		}
		addFour(c[j:], alpha, s0, s1, s2, s3)
	}
	for ; j < n; j++ {
		for i := range m {
			var s float64
			for p, x := range a[i*lda:][:k] {
				s += x * b[p*ldb+j]
			}
			c[i*ldc+j] += alpha * s
		}
	}
}

func mulAddTGo(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	a0, a1 := a[:k], a[(m-1)*lda:][:k]
	j := 0
	for ; j+4 <= n; j += 4 {
		b0, b1, b2, b3 := b[j*ldb:][:k], b[(j+1)*ldb:][:k], b[(j+2)*ldb:][:k], b[(j+3)*ldb:][:k]
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		if m == 1 {
			for p, x := range a0 {
				s0, s1, s2, s3 = s0+x*b0[p], s1+x*b1[p], s2+x*b2[p], s3+x*b3[p]
			}
		} else {
			for p, x := range a0 {
				y := a1[p]
				s0, s1, s2, s3 = s0+x*b0[p], s1+x*b1[p], s2+x*b2[p], s3+x*b3[p]
				t0, t1, t2, t3 = t0+y*b0[p], t1+y*b1[p], t2+y*b2[p], t3+y*b3[p]
			}
			addFour(c[ldc+j:], alpha, t0, t1, t2, t3)
		}
		addFour(c[j:], alpha, s0, s1, s2, s3)
	}
	for ; j < n; j++ {
		for i := range m {
			var s float64
			dotGo(a[i*lda:][:k], b[j*ldb:][:k], &s)
			c[i*ldc+j] += alpha * s
		}
	}
}

func addFour(c []float64, alpha, s0, s1, s2, s3 float64) {
	c = c[:4]
	c[0] += alpha * s0
	c[1] += alpha * s1
	c[2] += alpha * s2
	c[3] += alpha * s3
}
