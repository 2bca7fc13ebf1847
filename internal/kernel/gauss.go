package kernel

import "math"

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
func Gauss(k, blocks []float64, list []int32, dim int, queries []float64, scale float64, shift *[Group]float64) [Group]float64 {
	require(dim >= 1 && len(queries) >= Group*dim && len(k) >= len(list)*Group*Lanes, "Gauss: short buffer")
	return gaussGo(k, blocks, list, dim, queries, scale, shift)
}

// Scatter adds the output of Gauss, weighted by each query's values, to sums,
// which has channels rows of Lanes floats for each block:
//
//	sums[(list[i]*channels+c)*Lanes+l] += Σⱼ k[(i*Group+j)*Lanes+l] * values[j*channels+c].
func Scatter(sums, k []float64, list []int32, channels int, values []float64) {
	require(channels >= 1 && len(values) >= Group*channels && len(k) >= len(list)*Group*Lanes, "Scatter: short buffer")
	scatterGo(sums, k, list, channels, values)
}

const (
	minExponent = -600
	expBits     = 8
	expSize     = 1 << expBits
)

// expTable holds the bits of 2^(i/expSize), less i shifted to just below the
// exponent field, so that adding n shifted likewise gives 2^(n/expSize).
var expTable = func() (t [expSize]uint64) {
	for i := range t {
		t[i] = math.Float64bits(math.Exp2(float64(i)/expSize)) - uint64(i)<<(52-expBits)
	}
	return t
}()

func gaussGo(k, blocks []float64, list []int32, dim int, queries []float64, scale float64, shift *[Group]float64) (total [Group]float64) {
	const (
		round = 3 << 51
		ln2Hi = 0x1.62e42feep-1
		ln2Lo = math.Ln2 - ln2Hi
	)
	for i, b := range list {
		block := blocks[int(b)*(dim+1)*Lanes:][:(dim+1)*Lanes]
		out := (*[Group * Lanes]float64)(k[i*Group*Lanes:])
		q0, q1, q2, q3 := queries[:dim], queries[dim:][:dim], queries[2*dim:][:dim], queries[3*dim:][:dim]
		for l := range Lanes {
			var s0, s1, s2, s3 float64
			for a := range q0 {
				p := block[a*Lanes+l]
				d0, d1, d2, d3 := q0[a]-p, q1[a]-p, q2[a]-p, q3[a]-p
				s0 += d0 * d0
				s1 += d1 * d1
				s2 += d2 * d2
				s3 += d3 * d3
			}
			w := block[dim*Lanes+l]
			out[l] = shift[0] - scale*s0 + w
			out[Lanes+l] = shift[1] - scale*s1 + w
			out[2*Lanes+l] = shift[2] - scale*s2 + w
			out[3*Lanes+l] = shift[3] - scale*s3 + w
		}
		for j := range Group {
			row := (*[Lanes]float64)(out[j*Lanes:])
			var sum float64
			for l, x := range row {
				var e float64
				if x >= minExponent {
					z := x*(expSize/math.Ln2) + round
					bits, n := math.Float64bits(z), z-round
					r := x - n*(ln2Hi/expSize) - n*(ln2Lo/expSize)
					t := math.Float64frombits(expTable[bits%expSize] + bits<<(52-expBits))
					e = t + t*r*(1+r*(1./2+r*(1./6+r*(1./24))))
				}
				row[l] = e
				sum += e
			}
			total[j] += sum
		}
	}
	return total
}

func scatterGo(sums, k []float64, list []int32, channels int, values []float64) {
	for i, b := range list {
		in := (*[Group * Lanes]float64)(k[i*Group*Lanes:])
		for c := range channels {
			row := (*[Lanes]float64)(sums[(int(b)*channels+c)*Lanes:])
			v0, v1, v2, v3 := values[c], values[channels+c], values[2*channels+c], values[3*channels+c]
			for l := range row {
				row[l] += in[l]*v0 + in[Lanes+l]*v1 + in[2*Lanes+l]*v2 + in[3*Lanes+l]*v3
			}
		}
	}
}
