package kernel

// The portable tiles are 3×2, and 1×4 for a shorter strip. The compiler holds
// every product of a step at once, so more than six sums spill on amd64.
const stripRowsGo = 3

// mulAddGo rounds each product with a conversion. Otherwise the compiler may
// fuse some and not others, and a column's bits would depend on its tile.
func mulAddGo(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	tiled := n &^ 3
	if m == stripRowsGo {
		for j := 0; j < tiled; j += 2 {
			s0, s1, t0, t1, u0, u1 := rowsByColumns(a[:k], a[lda:], a[2*lda:], b[j:], ldb)
			addTwo(c[j:], alpha, s0, s1)
			addTwo(c[ldc+j:], alpha, t0, t1)
			addTwo(c[2*ldc+j:], alpha, u0, u1)
		}
	}
	for i := range m {
		x, out := a[i*lda:][:k], c[i*ldc:][:n]
		for j := 0; m < stripRowsGo && j < tiled; j += 4 {
			s0, s1, s2, s3 := rowByColumns(x, b[j:], ldb)
			addTwo(out[j:], alpha, s0, s1)
			addTwo(out[j+2:], alpha, s2, s3)
		}
		for j := tiled; j < n; j++ {
			var s float64
			for p, v := range x {
				s += float64(v * b[p*ldb+j])
			}
			out[j] += float64(alpha * s)
		}
	}
}

func mulAddTGo(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	j := 0
	for ; m == stripRowsGo && j+2 <= n; j += 2 {
		s0, s1, t0, t1, u0, u1 := rowsByRows(a[:k], a[lda:], a[2*lda:], b[j*ldb:], b[(j+1)*ldb:])
		addTwo(c[j:], alpha, s0, s1)
		addTwo(c[ldc+j:], alpha, t0, t1)
		addTwo(c[2*ldc+j:], alpha, u0, u1)
	}
	for ; m < stripRowsGo && j+4 <= n; j += 4 {
		for i := range m {
			s0, s1, s2, s3 := rowByRows(a[i*lda:][:k], b[j*ldb:], ldb)
			addTwo(c[i*ldc+j:], alpha, s0, s1)
			addTwo(c[i*ldc+j+2:], alpha, s2, s3)
		}
	}
	for ; j < n; j++ {
		for i := range m {
			var s float64
			dotGo(a[i*lda:][:k], b[j*ldb:][:k], &s)
			c[i*ldc+j] += alpha * s
		}
	}
}

// rowsByColumns multiplies three rows by the first two columns of b. Like the
// other tiles it is not inlined, so that its loop has all the registers.
//
//go:noinline
func rowsByColumns(x, y, z, b []float64, ldb int) (s0, s1, t0, t1, u0, u1 float64) {
	y, z = y[:len(x)], z[:len(x)]
	at := 0
	for p := range x {
		b0, b1 := b[at], b[at+1]
		s0, s1 = s0+float64(x[p]*b0), s1+float64(x[p]*b1)
		t0, t1 = t0+float64(y[p]*b0), t1+float64(y[p]*b1)
		u0, u1 = u0+float64(z[p]*b0), u1+float64(z[p]*b1)
		at += ldb
	}
	return s0, s1, t0, t1, u0, u1
}

// rowByColumns multiplies a row by the first four columns of b.
//
//go:noinline
func rowByColumns(x, b []float64, ldb int) (s0, s1, s2, s3 float64) {
	at := 0
	for _, v := range x {
		r := b[at : at+4 : at+4]
		s0, s1, s2, s3 = s0+float64(v*r[0]), s1+float64(v*r[1]), s2+float64(v*r[2]), s3+float64(v*r[3])
		at += ldb
	}
	return s0, s1, s2, s3
}

// rowsByRows returns the inner products of three rows with two.
//
//go:noinline
func rowsByRows(x, y, z, b0, b1 []float64) (s0, s1, t0, t1, u0, u1 float64) {
	y, z, b0, b1 = y[:len(x)], z[:len(x)], b0[:len(x)], b1[:len(x)]
	for p := range x {
		s0, s1 = s0+x[p]*b0[p], s1+x[p]*b1[p]
		t0, t1 = t0+y[p]*b0[p], t1+y[p]*b1[p]
		u0, u1 = u0+z[p]*b0[p], u1+z[p]*b1[p]
	}
	return s0, s1, t0, t1, u0, u1
}

// rowByRows returns the inner products of a row with the first four of b.
//
//go:noinline
func rowByRows(x, b []float64, ldb int) (s0, s1, s2, s3 float64) {
	b0, b1, b2, b3 := b[:len(x)], b[ldb:][:len(x)], b[2*ldb:][:len(x)], b[3*ldb:][:len(x)]
	for p, v := range x {
		s0, s1, s2, s3 = s0+v*b0[p], s1+v*b1[p], s2+v*b2[p], s3+v*b3[p]
	}
	return s0, s1, s2, s3
}

func addTwo(c []float64, alpha, s0, s1 float64) {
	c[1] += float64(alpha * s1)
	c[0] += float64(alpha * s0)
}
