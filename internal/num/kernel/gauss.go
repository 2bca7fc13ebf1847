package kernel

import "math"

// spanBlocks is the number of blocks in one call of a kernel.
const spanBlocks = maxWork / (8 * Group * Lanes)

// Gauss evaluates Gaussians between Group query points and the listed blocks.
//
// A block holds Lanes points as dim+1 rows of Lanes floats: each coordinate,
// then a log weight of at most 0. Unused lanes have finite coordinates and log
// weight -Inf. Block b starts at blocks[b*(dim+1)*Lanes], and query j at
// queries[j*dim]. For the i-th listed block, query j and lane l,
//
//	k[(i*Group+j)*Lanes+l] = exp(logWeight - scale*|query - point|² + shift[j]),
//
// and the result is the sum over i and l for each j. Exponents below -600 and
// overflowed distances give exactly 0. The caller keeps exponents below 600.
//
// The relative error is about 1e-15, plus the rounding of the exponent's terms:
// a shift that cancels a term of size t leaves an error of some t·1e-16.
func Gauss(k, blocks []float64, list []int32, dim int, queries []float64, scale float64, shift *[Group]float64) [Group]float64 {
	return active.gauss(k, blocks, list, dim, queries, scale, shift)
}

func (s isa) gauss(k, blocks []float64, list []int32, dim int, queries []float64, scale float64, shift *[Group]float64) (total [Group]float64) {
	require(dim >= 1 && len(queries) >= Group*dim && len(k) >= len(list)*Group*Lanes, "Gauss: short buffer")
	// The kernels raise 2, not e, to a power.
	shift2 := [Group]float64{shift[0] * math.Log2E, shift[1] * math.Log2E, shift[2] * math.Log2E, shift[3] * math.Log2E}
	for i := 0; i < len(list); i += spanBlocks {
		span := list[i:min(i+spanBlocks, len(list))]
		require(s.gaussSpan(k[i*Group*Lanes:], blocks, span, dim, queries, scale*math.Log2E, &shift2, &total), "Gauss: no such block")
	}
	return total
}

// Scatter adds the output of Gauss, weighted by each query's values, to sums,
// which has channels rows of Lanes floats for each block:
//
//	sums[(list[i]*channels+c)*Lanes+l] += Σⱼ k[(i*Group+j)*Lanes+l] * values[j*channels+c].
func Scatter(sums, k []float64, list []int32, channels int, values []float64) {
	active.scatter(sums, k, list, channels, values)
}

func (s isa) scatter(sums, k []float64, list []int32, channels int, values []float64) {
	require(channels >= 1 && len(values) >= Group*channels && len(k) >= len(list)*Group*Lanes, "Scatter: short buffer")
	for i := 0; i < len(list); i += spanBlocks {
		span := list[i:min(i+spanBlocks, len(list))]
		require(s.scatterSpan(sums, k[i*Group*Lanes:], span, channels, values), "Scatter: no such block")
	}
}
