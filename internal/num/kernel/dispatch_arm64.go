//go:build !purego

package kernel

// supported needs no probe: Go requires NEON on arm64.
func supported() []isa { return []isa{neon, portable} }

func (s isa) stripRows() (mulAdd, mulAddT int) {
	if s == neon {
		return mulAddRowsNEON, mulAddTRowsNEON
	}
	return stripRowsGo, stripRowsGo
}

//go:noinline
func (s isa) gaussSpan(k, blocks []float64, list []int32, dim int, queries []float64, scale float64, shift, total *[Group]float64) bool {
	switch s {
	case neon:
		return gaussNEON(k, blocks, list, dim, queries, scale, shift, total)
	default:
		return gaussGo(k, blocks, list, dim, queries, scale, shift, total)
	}
}

//go:noinline
func (s isa) scatterSpan(sums, k []float64, list []int32, channels int, values []float64) bool {
	switch s {
	case neon:
		return scatterNEON(sums, k, list, channels, values)
	default:
		return scatterGo(sums, k, list, channels, values)
	}
}

//go:noinline
func (s isa) mulAddSpan(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	switch s {
	case neon:
		mulAddNEON(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	default:
		mulAddGo(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	}
}

//go:noinline
func (s isa) mulAddTSpan(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	switch s {
	case neon:
		mulAddTNEON(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	default:
		mulAddTGo(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	}
}

//go:noinline
func (s isa) dotSpan(x, y []float64, total *float64) {
	switch s {
	case neon:
		dotNEON(x, y, total)
	default:
		dotGo(x, y, total)
	}
}

//go:noinline
func (s isa) axpySpan(alpha float64, x, y []float64) {
	switch s {
	case neon:
		axpyNEON(alpha, x, y)
	default:
		axpyGo(alpha, x, y)
	}
}

//go:noinline
func (s isa) productsSpan(rows, factors []float64, n int, steps []Step, done int) bool {
	switch s {
	case neon:
		return productsNEON(rows, factors, n, steps, done)
	default:
		return productsGo(rows, factors, n, steps, done)
	}
}
