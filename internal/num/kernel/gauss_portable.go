package kernel

import "math"

const (
	minExponent = -600 * math.Log2E
	expBits     = 10
	expSize     = 1 << expBits
)

// expTable holds the bits of 2^(i/expSize), less i shifted to just below the
// exponent field. Adding n, shifted likewise, to entry n mod expSize gives
// 2^(n/expSize).
var expTable = func() (t [expSize]uint64) {
	for i := range t {
		t[i] = math.Float64bits(math.Exp2(float64(i)/expSize)) - uint64(i)<<(52-expBits)
	}
	return t
}()

// exp2 returns 2^x, or 0 if x is NaN or under minExponent. It is kept small
// enough to be inlined.
func exp2(x float64) float64 {
	const (
		round = (3 << 51) / expSize // adding it rounds to a multiple of 1/expSize
		c1    = math.Ln2
		c3    = c1 * c1 * c1 / 6
		// Raising c2 a little makes up for most of the missing quartic term.
		c2 = c1*c1/2 + 0.83*c3*c1/4/(4*expSize*expSize)
	)
	if x >= minExponent {
		z := x + round
		r, n := x-(z-round), math.Float64bits(z)
		return math.Float64frombits(expTable[n%expSize]+n<<(52-expBits)) * (1 + r*(c1+r*(c2+r*c3)))
	}
	return 0
}

type row = [Lanes]float64

func gaussGo(k, blocks []float64, list []int32, dim int, queries []float64, scale float64, shift, total *[Group]float64) bool {
	size := (dim + 1) * Lanes
	count := len(blocks) / size
	for i, b := range list {
		if b < 0 || int(b) >= count {
			return false
		}
		block := blocks[int(b)*size:][:size]
		weights := (*row)(block[dim*Lanes:])
		for j := range Group {
			out, q, s := (*row)(k[(i*Group+j)*Lanes:]), queries[j*dim:][:dim], shift[j]
			var sum float64
			switch dim {
			case 2:
				xs, ys, x, y := (*row)(block), (*row)(block[Lanes:]), q[0], q[1]
				for l := range Lanes {
					dx, dy := xs[l]-x, ys[l]-y
					out[l] = exp2(weights[l]*math.Log2E + s - scale*(dx*dx+dy*dy))
					sum += out[l]
				}
			case 3:
				xs, ys, zs, x, y, z := (*row)(block), (*row)(block[Lanes:]), (*row)(block[2*Lanes:]), q[0], q[1], q[2]
				for l := range Lanes {
					dx, dy, dz := xs[l]-x, ys[l]-y, zs[l]-z
					out[l] = exp2(weights[l]*math.Log2E + s - scale*(dx*dx+dy*dy+dz*dz))
					sum += out[l]
				}
			default:
				for l := range Lanes {
					var square float64
					for a, x := range q {
						d := block[a*Lanes+l] - x
						square += d * d
					}
					out[l] = exp2(weights[l]*math.Log2E + s - scale*square)
					sum += out[l]
				}
			}
			total[j] += sum
		}
	}
	return true
}

func scatterGo(sums, k []float64, list []int32, channels int, values []float64) bool {
	count := len(sums) / (channels * Lanes)
	for i, b := range list {
		if b < 0 || int(b) >= count {
			return false
		}
		in := (*[Group * Lanes]float64)(k[i*Group*Lanes:])
		for c := range channels {
			out := (*row)(sums[(int(b)*channels+c)*Lanes:])
			v0, v1, v2, v3 := values[c], values[channels+c], values[2*channels+c], values[3*channels+c]
			for l := range Lanes {
				out[l] += in[l]*v0 + in[Lanes+l]*v1 + in[2*Lanes+l]*v2 + in[3*Lanes+l]*v3
			}
		}
	}
	return true
}
