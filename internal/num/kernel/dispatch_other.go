//go:build purego || !(amd64 || arm64)

package kernel

func supported() []isa { return []isa{portable} }

func (isa) stripRows() (mulAdd, mulAddT int) { return stripRowsGo, stripRowsGo }

func (isa) gaussSpan(k, blocks []float64, list []int32, dim int, queries []float64, scale float64, shift, total *[Group]float64) bool {
	return gaussGo(k, blocks, list, dim, queries, scale, shift, total)
}

func (isa) scatterSpan(sums, k []float64, list []int32, channels int, values []float64) bool {
	return scatterGo(sums, k, list, channels, values)
}

func (isa) mulAddSpan(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	mulAddGo(m, n, k, alpha, a, lda, b, ldb, c, ldc)
}

func (isa) mulAddTSpan(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	mulAddTGo(m, n, k, alpha, a, lda, b, ldb, c, ldc)
}

func (isa) dotSpan(x, y []float64, total *float64) {
	dotGo(x, y, total)
}

func (isa) axpySpan(alpha float64, x, y []float64) {
	axpyGo(alpha, x, y)
}

func (isa) productsSpan(rows, factors []float64, n int, steps []Step, done int) bool {
	return productsGo(rows, factors, n, steps, done)
}
