//go:build !purego

package kernel

func cpuid(leaf, subleaf uint32) (a, b, c, d uint32)

// xgetbv returns the register sets that the operating system preserves.
func xgetbv() uint32

// features is what a machine reports of itself.
type features struct {
	basic    uint32 // leaf 1, ECX
	extended uint32 // leaf 7, EBX
	state    uint32 // as from xgetbv
}

const (
	fmaBit, popcntBit, osxsaveBit, avxBit     = 1 << 12, 1 << 23, 1 << 27, 1 << 28
	bmi1Bit, avx2Bit, avx512FBit, avx512VLBit = 1 << 3, 1 << 5, 1 << 16, 1 << 31
	ymmState, zmmState                        = 0x06, 0xe6
)

// supported lists the instruction sets that this machine can run, best first.
func supported() []isa {
	var f features
	_, _, f.basic, _ = cpuid(1, 0)
	if lastLeaf, _, _, _ := cpuid(0, 0); lastLeaf >= 7 {
		_, f.extended, _, _ = cpuid(7, 0)
	}
	if f.basic&osxsaveBit != 0 {
		f.state = xgetbv()
	}
	return f.sets()
}

// sets checks every extension that the kernels use, since a virtual machine may
// hide any one. Without BMI1, TZCNT runs as BSF, and is wrong for 0.
func (f features) sets() []isa {
	has := func(bits, wanted uint32) bool { return bits&wanted == wanted }
	switch {
	case !has(f.basic, fmaBit|popcntBit|osxsaveBit|avxBit) || !has(f.extended, bmi1Bit|avx2Bit) || !has(f.state, ymmState):
		return []isa{portable}
	case withAVX512 && has(f.extended, avx512FBit|avx512VLBit) && has(f.state, zmmState):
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
