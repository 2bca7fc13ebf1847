//go:build !purego

package kernel

func cpuid(leaf, subleaf uint32) (a, b, c, d uint32)

// xgetbv returns the register sets that the operating system preserves.
func xgetbv() uint32

// supported lists the instruction sets that this machine can run, best first.
func supported() []isa {
	const (
		fmaOSXSaveAVX = 1<<12 | 1<<27 | 1<<28 // leaf 1, ECX
		avx2Bit       = 1 << 5                // leaf 7, EBX
		avx512FAndVL  = 1<<16 | 1<<31         // leaf 7, EBX
		ymmState      = 0x06
		zmmState      = 0xe6
	)
	has := func(bits, wanted uint32) bool { return bits&wanted == wanted }
	lastLeaf, _, _, _ := cpuid(0, 0)
	_, _, basic, _ := cpuid(1, 0)
	if lastLeaf < 7 || !has(basic, fmaOSXSaveAVX) {
		return []isa{portable}
	}
	_, extended, _, _ := cpuid(7, 0)
	switch state := xgetbv(); {
	case !has(extended, avx2Bit) || !has(state, ymmState):
		return []isa{portable}
	case withAVX512 && has(extended, avx512FAndVL) && has(state, zmmState):
		return []isa{avx512, avx2, portable}
	default:
		return []isa{avx2, portable}
	}
}

func (s isa) stripRows() (mulAdd, mulAddT int) {
	switch s {
	case avx512:
		return mulAddRowsAVX512, mulAddTRowsAVX512
	case avx2:
		return mulAddRowsAVX2, mulAddTRowsAVX2
	default:
		return stripRowsGo, stripRowsGo
	}
}

//go:noinline
func (s isa) gaussSpan(k, blocks []float64, list []int32, dim int, queries []float64, scale float64, shift, total *[Group]float64) bool {
	switch {
	case withAVX512 && s == avx512:
		return gaussAVX512(k, blocks, list, dim, queries, scale, shift, total)
	case s == avx2:
		return gaussAVX2(k, blocks, list, dim, queries, scale, shift, total)
	default:
		return gaussGo(k, blocks, list, dim, queries, scale, shift, total)
	}
}

//go:noinline
func (s isa) scatterSpan(sums, k []float64, list []int32, channels int, values []float64) bool {
	switch {
	case withAVX512 && s == avx512:
		return scatterAVX512(sums, k, list, channels, values)
	case s == avx2:
		return scatterAVX2(sums, k, list, channels, values)
	default:
		return scatterGo(sums, k, list, channels, values)
	}
}

//go:noinline
func (s isa) mulAddSpan(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	switch {
	case withAVX512 && s == avx512:
		mulAddAVX512(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	case s == avx2:
		mulAddAVX2(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	default:
		mulAddGo(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	}
}

//go:noinline
func (s isa) mulAddTSpan(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	switch {
	case withAVX512 && s == avx512:
		mulAddTAVX512(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	case s == avx2:
		mulAddTAVX2(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	default:
		mulAddTGo(m, n, k, alpha, a, lda, b, ldb, c, ldc)
	}
}

//go:noinline
func (s isa) dotSpan(x, y []float64, total *float64) {
	switch {
	case withAVX512 && s == avx512:
		dotAVX512(x, y, total)
	case s == avx2:
		dotAVX2(x, y, total)
	default:
		dotGo(x, y, total)
	}
}

//go:noinline
func (s isa) axpySpan(alpha float64, x, y []float64) {
	switch {
	case withAVX512 && s == avx512:
		axpyAVX512(alpha, x, y)
	case s == avx2:
		axpyAVX2(alpha, x, y)
	default:
		axpyGo(alpha, x, y)
	}
}

//go:noinline
func (s isa) productsSpan(rows, factors []float64, n int, steps []Step, done int) bool {
	switch {
	case withAVX512 && s == avx512:
		return productsAVX512(rows, factors, n, steps, done)
	case s == avx2:
		return productsAVX2(rows, factors, n, steps, done)
	default:
		return productsGo(rows, factors, n, steps, done)
	}
}
